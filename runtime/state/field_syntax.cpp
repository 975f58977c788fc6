#include "runtime/state/field_syntax.h"

#include <charconv>

#include "runtime/state/context.h"

namespace jitawk {

Splitter FieldSyntax::splitter_for(const RunOptions& options, char separator) {
    const Splitter splitter =
        options.csv ? Splitter{Splitter::Mode::Csv, separator, options.header} : Splitter::for_byte(separator);
    return options.trim ? splitter.trimmed() : splitter;
}

void FieldSyntax::choose(Context& context, Choice choice) {
    const RunOptions& options = context.options;
    choice_ = choice;
    context.record_separator.csv = {choice.csv_separator, options.header, options.trim, options.comment_prefix};
    if (const char separator = options.csv ? choice.csv_separator : choice.found_separator) {
        splitter_ = splitter_for(options, separator);
        return;
    }
    use_variable(context, text_of_setting(context, choice.variable));
    if (options.trim) splitter_ = splitter_.trimmed();
}

void FieldSyntax::use_variable(Context& context, Text text) {
    if (choice_.variable == Special::FPAT) return use_regex(context, Splitter::Mode::Pattern, text.view());
    if (choice_.variable == Special::FIELDWIDTHS) return parse_widths(context, text.view());
    splitter_ = Splitter::for_separator(text, context.conversions.encoding);
    const bool has_paragraphs = context.record_separator.mode == RecordSeparator::Mode::Paragraph;
    if (splitter_.mode == Splitter::Mode::Characters && !context.options.has_extensions()) {
        parse_widths(context, "*");
    } else if (splitter_.mode == Splitter::Mode::Separator) {
        use_regex(context, Splitter::Mode::Separator, text.view());
    } else if (splitter_.mode == Splitter::Mode::Byte && has_paragraphs && splitter_.byte != '\n') {
        // Within a paragraph, a newline separates too.
        use_regex(context, Splitter::Mode::Separator,
                  concat(contains("\\]^[", splitter_.byte) ? "[\\" : "[", splitter_.byte, "\n]"));
    }
}

void FieldSyntax::use_regex(Context& context, Splitter::Mode mode, std::string_view source) {
    regex_ = context.regex_cache.get(source);
    context.matcher(*regex_);  // Reports an invalid regex where it is assigned.
    splitter_ = {.mode = mode, .regex = regex_.get()};
}

// Each item is [skip:]width, and the last width may be *.
void FieldSyntax::parse_widths(Context& context, std::string_view text) {
    widths_.clear();
    std::string_view rest = trim_spaces(text);
    const auto require = [&](bool condition) {
        if (!condition) context.fail(concat("invalid FIELDWIDTHS ", in_quotes(text), " at field ", widths_.size() + 1));
    };
    const auto take_count = [&]() -> size_t {
        if (rest == "*") {
            rest = {};
            return Text::kLongest;
        }
        uint32_t count = 0;
        const auto [end, error] = std::from_chars(rest.begin(), rest.end(), count);
        require(error == std::errc() && count > 0);
        rest = {end, rest.end()};
        return count;
    };
    while (!rest.empty()) {
        FieldWidth field{0, take_count()};
        if (rest.starts_with(':')) {
            rest.remove_prefix(1);
            field = {field.width, take_count()};
        }
        require(rest.empty() || is_space(rest.front()));
        widths_.push_back(field);
        rest = trim_spaces(rest);
    }
    splitter_ = {.mode = Splitter::Mode::Widths, .widths = widths_};
}

}  // namespace jitawk
