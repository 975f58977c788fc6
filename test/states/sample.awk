BEGIN { print "report"; least["none"] = 0 }
NR == 1 { first = $0 }
FNR == 1 { unit = @"item" }
{ count++; total[@"item"] += @"price"; by_unit[unit][@"item"] -= 1; trail = trail NF; last = @"price" }
{ if (!(@"item" in least) || @"price" < least[@"item"]) least[@"item"] = @"price" }
@"price" + 0 > top { top = @"price" + 0; top_at = NR }
!seen[@"item"]++ { print "new", @"item", limit }
!(FILENAME in begins) { begins[FILENAME] = NR; print FILENAME > "names" }
{ wide += @"price" * 1e200; wide += 1e-200 * NR; wide += NR; wide -= @"price" * 1e200; $3 = "a,b" }
END {
    print first, count, trail, last, top, top_at, wide, NR, FNR, FILENAME, NF, $3, @"item"
    for (item in total) printf "%s %.17g %s %d\n", item, total[item], least[item], seen[item]
    for (unit in by_unit) for (item in by_unit[unit]) print unit, item, by_unit[unit][item]
}
