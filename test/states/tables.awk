{ total += @"price"; print }
@"price" > top { top = @"price" }
END { print total, top > "totals" }
