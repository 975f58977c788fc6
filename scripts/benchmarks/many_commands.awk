# extra:
BEGIN { for (n = 1; n <= 400; n++) { command = "echo " n; command | getline reply; close(command); total += reply } print total }
