#include "runtime/partial/settings.h"

#include <numeric>
#include <ranges>

#include "runtime/builtins/functions.h"
#include "runtime/partial/stored_values.h"
#include "runtime/state/context.h"
#include "runtime/support/stable_hash.h"
#include "runtime/text/numeric_locale.h"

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

// Dates in every month and hour, and on every day of the week. This also makes ENVIRON's zone the C library's.
Setting dates_setting(Context& context) {
    Buffer format(context.program.image.part.date_formats);
    std::replace(format.data(), format.data() + format.size(), 's', 'S');  // %s would count as a call of mktime().
    std::string dates;
    for (int sample = 0; sample < 24; ++sample) {
        const Value arguments[] = {Text::view_of(format.view()),
                                   Value::number(1.7e9 + sample * (16 * 24 + 1) * 3600.0)};
        dates += Owned(context.heap, builtin::strftime(context, arguments)).get().view();
    }
    return text_setting("how the locale and the time zone write dates", dates);
}

// When its offset changes from 1900 to 2100. A zone's name says nothing of that: its file may be old, or missing.
Setting zone_rules_setting() {
    constexpr std::time_t kStep = std::time_t{14} * 86400;
    const auto offset_at = [](std::time_t moment) {
        std::tm date{};
        return localtime_r(&moment, &date)->tm_gmtoff;
    };
    std::time_t moment = -2'208'988'800;
    std::string changes;
    while (moment < 4'102'444'800) {
        const long offset = offset_at(moment);
        if (!changes.empty() && offset_at(moment + kStep) == offset) {
            moment += kStep;
            continue;
        }
        const auto seconds = std::views::iota(moment, moment + kStep);
        moment = *std::ranges::partition_point(seconds, [&](std::time_t later) { return offset_at(later) == offset; });
        changes += concat(offset, ' ', moment, ' ');
    }
    return text_setting("the time zone's data", changes);
}

// Of Latin, Greek and Cyrillic, which every release of the C library knows alike.
Setting letters_setting(Encoding encoding) {
    const char32_t end = encoding == Encoding::Utf8 ? 0x460 : 0x100;
    std::string letters;
    for (char32_t code = 0; code < end; code = code == 0x17f ? 0x391 : code + 1) {
        letters += encode(to_lower(code, encoding), encoding) + encode(to_upper(code, encoding), encoding);
        letters += is_word_character(code, encoding) ? 'w' : ' ';
    }
    return text_setting("the locale's alphabet", letters);
}

// Only --posix orders text by the locale.
Setting order_setting(const Context& context) {
    std::array<std::string, 14> words{"a", "B", "b", "a b", "aa", "ch", "d", "z", "Z", "_", "1", "ä", "ñ", "ø"};
    if (context.conversions.collates)
        std::ranges::sort(words, [](auto& one, auto& other) { return std::strcoll(one.c_str(), other.c_str()) < 0; });
    return text_setting("the locale's order of text", std::accumulate(words.begin(), words.end(), std::string()));
}

Setting header_setting(const RunOptions& options) {
    std::string list = options.output_header ? "=" : "";
    for (const std::string& name : options.output_names) list += name + ',';
    return text_setting("--oheader", list);
}

bool may_group_digits(Context& context) {
    const auto has_flag = [&](Special format) { return contains(text_of_setting(context, format).view(), '\''); };
    return context.program.image.part.groups_digits || has_flag(Special::CONVFMT) || has_flag(Special::OFMT);
}

}  // namespace

std::vector<Setting> list_option_settings(Context& context) {
    const RunOptions& options = context.options;
    return {flag_setting("the locale's encoding", context.conversions.encoding == Encoding::Utf8),
            letters_setting(context.conversions.encoding),
            text_setting("the decimal point", std::string{options.decimal_point()}),
            number_setting("--decompress or --no-decompress", static_cast<uint64_t>(options.decompression)),
            flag_setting("--csv", options.csv),
            number_setting("--csv-separator", static_cast<uint8_t>(options.csv_separator)),
            number_setting("--header", options.header ? options.header_line + 1 : 0),
            text_setting("--header=/REGEX/", options.header_pattern),
            text_setting("--comments", options.comment_prefix),
            number_setting("--jsonl", options.json != RunOptions::Json::Lines         ? 0
                                      : options.bad_rows == RunOptions::BadRows::Skip ? 2
                                                                                      : 1),
            flag_setting("--json", options.json == RunOptions::Json::Values),
            number_setting("--bad-rows", static_cast<uint64_t>(options.bad_rows)),
            flag_setting("--rejects", !options.rejects_file.empty()),
            flag_setting("--ojsonl", options.json_output),
            header_setting(options),
            text_setting("--ocompress", options.output_compression),
            flag_setting("--trim", options.trim),
            number_setting("--ocsv", static_cast<uint64_t>(options.csv_output)),
            number_setting("--decimal-comma", static_cast<uint64_t>(options.comma)),
            text_setting("--encoding", options.encoding),
            flag_setting("--non-decimal-data", options.non_decimal_data),
            text_setting("--sub-rules", options.sub_rules().name),
            text_setting("--escapes", options.dialect->name),
            flag_setting("--regex", options.perl_regex),
            flag_setting("--posix", options.posix),
            flag_setting("--traditional", options.traditional),
            order_setting(context)};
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
    if (image.part.reads_zone) settings.insert(settings.end(), {dates_setting(context), zone_rules_setting()});
    if (may_group_digits(context))
        settings.push_back(text_setting("the locale's grouping of digits",
                                        concat(group_digits("1234567890"), ask_numeric_locale(RADIXCHAR))));
    return settings;
}

}  // namespace jitawk
