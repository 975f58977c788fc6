# extra: |access.log
{ bytes += $10 }
END { printf "%.0f\n", bytes }
