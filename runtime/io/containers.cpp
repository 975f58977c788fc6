#include "runtime/io/containers.h"

#include "runtime/support/strings.h"

namespace jitawk {

std::optional<std::string> describe_container(std::string_view start, std::string_view name) {
    constexpr size_t kTarMagicOffset = 257;
    const auto has = [&](std::string_view bytes) { return start.find(bytes) != std::string_view::npos; };
    const auto advise = [](std::string_view format, const auto&... command) {
        return concat("it is ", format, ", and not text; pipe it in from: ", command...);
    };
    const bool is_zip = start.starts_with("PK\3\4") || start.starts_with("PK\5\6");
    // PAR1 alone could begin a line of text.
    if (start.starts_with("PAR1\x15"))
        return advise("a Parquet file", "duckdb -csv -c \"from read_parquet(", in_quotes(name), ")\"");
    if (is_zip && (name.ends_with(".xlsx") || has("[Content_Types].xml") || has("xl/workbook") || has("docProps/")))
        return advise("an xlsx workbook", "in2csv -f xlsx ", in_quotes(name));
    if (start.starts_with("\xd0\xcf\x11\xe0")) return advise("an xls workbook", "in2csv -f xls ", in_quotes(name));
    if (is_zip) return advise("a zip archive", "unzip -p ", in_quotes(name));
    if (start.size() > kTarMagicOffset && start[kTarMagicOffset - 1] == 0 &&
        start.substr(kTarMagicOffset).starts_with("ustar"))
        return advise("a tar archive", "tar -xOf ", in_quotes(name));
    return std::nullopt;
}

}  // namespace jitawk
