# hostile: customers.tsv
BEGIN { prefix = sprintf("%100s", "") }
{ prefixed[prefix NR]; strided[NR * 2^20]; far_strided[NR * 2^32] }
END { print length(prefixed), length(strided), length(far_strided) }
