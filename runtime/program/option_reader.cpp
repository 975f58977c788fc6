#include "runtime/program/option_reader.h"

#include <algorithm>

#include "runtime/support/strings.h"

namespace jitawk {

using enum OptionSyntax::Argument;

namespace {

std::string describe(const OptionSyntax& option) {
    constexpr size_t kHelpColumn = 32;
    std::string line = concat("  ", option.letter != 0 ? concat('-', option.letter, ", ") : "    ", "--", option.name);
    if (option.argument == Required) line += concat('=', option.argument_name);
    if (option.argument == Optional) line += concat("[=", option.argument_name, ']');
    line.resize(std::max(line.size() + 2, kHelpColumn), ' ');
    return concat(line, option.help, '\n');
}

}  // namespace

std::string_view OptionReader::take_word() {
    const std::string_view word = words_.front();
    words_ = words_.subspan(1);
    return word;
}

std::optional<OptionReader::Option> OptionReader::next() {
    if (!bundled_letters_.empty()) return short_option();
    if (words_.empty() || words_.front().size() < 2 || words_.front().front() != '-') return std::nullopt;
    const std::span<const std::string> before = words_;
    const std::string_view word = take_word();
    if (word == "--") return std::nullopt;
    if (word[1] != '-') bundled_letters_ = word.substr(1);
    Option option = word[1] == '-' ? long_option(word.substr(2)) : short_option();
    if (option.is_unknown) words_ = before;
    return option;
}

OptionReader::Option OptionReader::short_option() {
    const char letter = bundled_letters_.front();
    const std::string_view rest = std::exchange(bundled_letters_, {}).substr(1);
    if (letter == 'W' && (!rest.empty() || !words_.empty())) return long_option(rest.empty() ? take_word() : rest);
    const auto found = std::ranges::find(known_, letter, &OptionSyntax::letter);
    if (found == known_.end()) return {.error = concat("unknown option '-", letter, "'"), .is_unknown = true};
    if ((*found)->argument == None) bundled_letters_ = rest;
    return with_value(**found, rest.empty() || (*found)->argument == None ? std::nullopt : std::optional(rest));
}

OptionReader::Option OptionReader::long_option(std::string_view text) {
    const std::string_view name = text.substr(0, text.find('='));
    std::vector<const OptionSyntax*> candidates;
    for (const OptionSyntax* syntax : known_) {
        if (syntax->name == name) {
            candidates = {syntax};
            break;
        }
        if (syntax->name.starts_with(name)) candidates.push_back(syntax);
    }
    if (candidates.empty() || name.empty())
        return {.error = concat("unknown option '--", name, "'"), .is_unknown = true};
    // gawk's options are the ones with letters; its abbreviations keep their meaning beside ours.
    const auto lacks_letter = [](const OptionSyntax* syntax) { return syntax->letter == 0; };
    if (!std::ranges::all_of(candidates, lacks_letter)) std::erase_if(candidates, lacks_letter);
    if (candidates.size() > 1) {
        std::string error = concat("'--", name, "' is ambiguous; it could be");
        for (const OptionSyntax* candidate : candidates) error += concat(" --", candidate->name);
        return {.error = std::move(error)};
    }
    return with_value(*candidates[0],
                      name.size() < text.size() ? std::optional(text.substr(name.size() + 1)) : std::nullopt);
}

OptionReader::Option OptionReader::with_value(const OptionSyntax& syntax, std::optional<std::string_view> attached) {
    if (attached && syntax.argument == None) return {.error = concat("--", syntax.name, " takes no value")};
    if (attached || syntax.argument != Required) return {&syntax, attached.value_or("")};
    if (words_.empty()) return {.error = concat("--", syntax.name, " needs a value: ", syntax.argument_name)};
    return {&syntax, take_word()};
}

std::string describe_options(std::span<const OptionSyntax* const> options) {
    constexpr std::string_view kHeadings[] = {"The program",     "Input",     "Output",     "The language", "Threads",
                                              "Partial results", "Compiling", "Inspecting", "Other"};
    std::string text;
    for (size_t subject = 0; subject < std::size(kHeadings); ++subject) {
        std::string lines;
        for (const OptionSyntax* option : options) {
            if (!option->help.empty() && option->subject == static_cast<Subject>(subject)) lines += describe(*option);
        }
        if (!lines.empty()) text += concat('\n', kHeadings[subject], ":\n", lines);
    }
    return text;
}

}  // namespace jitawk
