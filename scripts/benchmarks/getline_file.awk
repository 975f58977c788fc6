# extra: access.log
BEGIN { while ((getline line < ARGV[1]) > 0) bytes += length(line); print bytes }
