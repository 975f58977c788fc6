#include "runtime/partial/settings.h"

#include "runtime/partial/stored_values.h"
#include "runtime/state/context.h"
#include "runtime/support/stable_hash.h"

namespace jitawk {
namespace {

Setting text_setting(std::string name, std::string_view text) { return {std::move(name), stable_hash(text)}; }
Setting number_setting(std::string name, uint64_t number) { return {std::move(name), number}; }
Setting flag_setting(std::string name, bool is_set) { return {std::move(name), is_set ? 1U : 0U}; }

// The zone's offsets in a winter and a summer. Machines that agree on it may still name it differently.
Setting zone_setting(Context& context) {
    std::string offsets;
    for (const int64_t moment : {1'700'000'000, 1'720'000'000})
        offsets += concat(context.calendar.to_date(moment, Calendar::Zone::Local).value_or(std::tm{}).tm_gmtoff, ' ');
    return text_setting("the time zone", offsets);
}

}  // namespace

std::vector<Setting> list_option_settings(Context& context) {
    const RunOptions& options = context.options;
    return {flag_setting("the locale's encoding", context.encoding == Encoding::Utf8),
            text_setting("the decimal point", std::string{options.decimal_point()}),
            flag_setting("--csv", options.csv),
            number_setting("--csv-separator", static_cast<uint8_t>(options.csv_separator)),
            number_setting("--header", options.header ? options.header_line + 1 : 0),
            number_setting("--jsonl", !options.json                ? 0
                                      : options.skips_invalid_json ? 2
                                                                   : 1),
            flag_setting("--trim", options.trim),
            number_setting("--ocsv", static_cast<uint64_t>(options.csv_output)),
            flag_setting("--decimal-comma", options.decimal_comma),
            text_setting("--encoding", options.encoding),
            flag_setting("--non-decimal-data", options.non_decimal_data),
            text_setting("--sub-rules", options.sub_rules().name),
            text_setting("--escapes", options.dialect->name),
            flag_setting("--regex", options.perl_regex),
            flag_setting("--posix", options.posix),
            flag_setting("--traditional", options.traditional)};
}

std::vector<Setting> list_variable_settings(Context& context) {
    using enum Special;
    const ProgramImage& image = context.program.image;
    std::vector<Setting> settings;
    const auto add = [&](std::string_view name, Value value) {
        settings.push_back({in_quotes(name), fingerprint(context.heap, value)});
    };
    for (const Special special : {FS, OFS, ORS, RS, SUBSEP, CONVFMT, OFMT, FPAT, FIELDWIDTHS, IGNORECASE})
        add(kSpecials[static_cast<size_t>(special)].name, get_special(context, special));
    for (const uint32_t slot : image.part.given) add(image.globals[slot].text, context.globals.value_of(slot));
    // A program that sets its own zone has ENVIRON.
    const Value* zone = context.environment != nullptr ? context.environment->find_named("TZ") : nullptr;
    if (image.part.reads_zone && zone != nullptr) add("TZ", *zone);
    if (image.part.reads_zone && zone == nullptr) settings.push_back(zone_setting(context));
    return settings;
}

}  // namespace jitawk
