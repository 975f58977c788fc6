# Compiling this takes LLVM through the code that most programs need.
function fibonacci(n) { return n < 2 ? n : fibonacci(n - 1) + fibonacci(n - 2) }
function reverse(text,    i, result) {
    for (i = length(text); i > 0; i--) result = result substr(text, i, 1)
    return result
}
function swap(items, i, j,    held) { held = items[i]; items[i] = items[j]; items[j] = held }
BEGIN {
    for (i = 1; i < 9 && x <= 4; i++) {
        list[i] = i * 1.5 % 4
        grid[i, i % 3] = int(i / 2)
        if (list[i] < 2) x = x * x - sqrt(i)
        swap(list, 1, i)
    }
    print fibonacci(3), reverse(i)
}
/a/ && $2 > 3 { sum[$1] += $3; count++; printf "%s %d\n", tolower($1), NF }
!seen[$0]++ || $1 == "b" { gsub(/a/, "b"); $2 = split($0, parts); print }
END { for (key in sum) print key, sum[key] / count }
