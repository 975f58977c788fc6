#include "runtime/program/part_options.h"

#include "runtime/program/options.h"
#include "runtime/support/strings.h"

namespace jitawk {
namespace {

OptionError parse_share(std::string_view text, size_t& number, size_t& count) {
    const size_t slash = text.find('/');
    if (slash == std::string_view::npos) return concat(in_quotes(text), " is not of the form K/N");
    const OptionError error = parse_count(text.substr(slash + 1), 1, PartOptions::kMostParts, count);
    return error ? error : parse_count(text.substr(0, slash), 1, count, number);
}

}  // namespace

OptionError PartOptions::choose(Step chosen) {
    if (step != Step::None) return "only one of --partial, --survey and --merge can be given";
    step = chosen;
    return {};
}

OptionError PartOptions::choose_part(std::string_view value) {
    if (value == "check") return choose(Step::Check);
    const OptionError error = parse_share(value, number, count);
    return error ? error : choose(Step::Part);
}

OptionError PartOptions::choose_survey(std::string_view value) {
    const OptionError error = parse_share(value, number, count);
    return error ? error : choose(Step::Survey);
}

OptionError PartOptions::choose_merge(std::string_view value) {
    if (!value.empty() && value != "partial") return unknown_choice(value, "partial");
    return choose(value.empty() ? Step::Merge : Step::MergeToState);
}

OptionError PartOptions::choose_range(std::string_view value) {
    Range& chosen = range.emplace(Range{0, 0, contains(value, '/')});
    if (chosen.is_share) return parse_share(value, chosen.first, chosen.second);
    const size_t dash = value.find('-');
    if (dash == std::string_view::npos) return concat(in_quotes(value), " is not of the form BEGIN-END or K/N");
    const OptionError error = parse_count(value.substr(0, dash), 0, INT64_MAX, chosen.first);
    return error ? error : parse_count(value.substr(dash + 1), chosen.first, INT64_MAX, chosen.second);
}

OptionError PartOptions::check() const {
    const bool reads_input = step == Step::Survey || step == Step::Part;
    if (!reads_input && (range || !survey_file.empty() || !input_name.empty()))
        return "--range, --surveyed and --input-name need --partial=K/N or --survey=K/N";
    if (step != Step::Part && shards > 1) return "--shards needs --partial=K/N";
    if (step != Step::Part && step != Step::Merge && !lines_file.empty())
        return "--lines needs --partial=K/N or --merge";
    return {};
}

}  // namespace jitawk
