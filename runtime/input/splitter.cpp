#include "runtime/input/splitter.h"

#include <charconv>

#include "runtime/input/csv.h"
#include "runtime/value/conversion.h"

namespace jitawk {
namespace {

// Turns the list of matches into the list of what lies between them. Empty matches do not separate.
void keep_gaps(Bounds& bounds, size_t text_size) {
    size_t count = 0;
    size_t start = 0;
    for (size_t index = 0; index < bounds.size(); ++index) {
        const size_t begin = bounds.begin(index);
        const size_t end = bounds.end(index);
        if (begin == end) continue;
        bounds.set(count++, start, begin);
        start = end;
    }
    bounds.truncate(count);
    bounds.add(start, text_size);
}

void split_characters(std::string_view text, Encoding encoding, Bounds& fields) {
    for (size_t start = 0; start < text.size();) {
        const size_t end = start + decode(text.substr(start), encoding).size;
        fields.add(std::exchange(start, end), end);
    }
}

void split_widths(std::string_view text, Encoding encoding, std::span<const FieldWidth> widths, Bounds& fields) {
    size_t position = 0;
    const auto advance = [&](size_t count) {
        const std::string_view rest = text.substr(position);
        return position += encoding == Encoding::Bytes ? std::min(count, rest.size()) : skip_characters(rest, count);
    };
    for (const FieldWidth& field : widths) {
        if (position == text.size()) return;
        const size_t begin = advance(field.skip);
        fields.add(begin, advance(field.width));
    }
}

}  // namespace

Splitter Splitter::for_separator(Text separator, Encoding encoding) {
    if (separator.size() == 0) return {Mode::Characters};
    const char byte = *separator.data();
    if (separator.size() > 1 || separator.kind() == Kind::Regex || (!is_ascii(byte) && encoding == Encoding::Utf8)) {
        return {Mode::Separator};
    }
    return {byte == ' ' ? Mode::Blanks : Mode::Byte, byte};
}

Splitter::Result Splitter::split(Context& context, std::string_view text, uint32_t wanted, Bounds& fields,
                                 Buffer& rewritten) const {
    const Scanner& scanner = context.scanner;
    fields.clear();
    if (text.empty()) return {text.data(), true};
    const auto scan = [&](auto kernel) { return Result{text.data(), fields.fill(wanted, kernel).is_complete}; };
    switch (mode) {
    case Mode::Blanks:
        return scan([&](uint32_t limit, uint32_t* bounds) { return scanner.split_blanks(text, limit, bounds); });
    case Mode::Byte:
        return scan([&](uint32_t limit, uint32_t* bounds) { return scanner.split_byte(text, byte, limit, bounds); });
    case Mode::Csv: return split_csv(scanner, text, byte, wanted, fields, rewritten);
    case Mode::Characters: split_characters(text, context.encoding, fields); break;
    case Mode::Widths: split_widths(text, context.encoding, widths, fields); break;
    case Mode::Pattern:
        context.matcher(*regex).find_all(text, wanted, fields);
        return {text.data(), fields.size() < wanted};
    case Mode::Separator:
        context.matcher(*regex).find_all(text, Bounds::kAll, fields);
        keep_gaps(fields, text.size());
        break;
    }
    return {text.data(), true};
}

void FieldSyntax::choose(Context& context, Special variable, Text text) {
    variable_ = variable;
    if (variable == Special::FPAT) {
        use_regex(context, Splitter::Mode::Pattern, text.view());
    } else if (variable == Special::FIELDWIDTHS) {
        parse_widths(context, text.view());
    } else {
        splitter_ = Splitter::for_separator(text, context.encoding);
        if (splitter_.mode == Splitter::Mode::Characters && !context.options.has_extensions()) {
            parse_widths(context, "*");
        } else if (splitter_.mode == Splitter::Mode::Separator) {
            use_regex(context, Splitter::Mode::Separator, text.view());
        } else if (splitter_.mode == Splitter::Mode::Byte && is_paragraph_mode_ && splitter_.byte != '\n') {
            use_regex(context, Splitter::Mode::Separator,
                      concat(contains("\\]^[", splitter_.byte) ? "[\\" : "[", splitter_.byte, "\n]"));
        }
    }
}

void FieldSyntax::set_paragraph_mode(Context& context, bool is_on) {
    is_paragraph_mode_ = is_on;
    Buffer scratch;
    if (variable_ == Special::FS)
        choose(context, variable_, to_text(context, scratch, get_special(context, variable_)));
}

void FieldSyntax::copy_from(Context& context, const FieldSyntax& other) {
    splitter_ = other.splitter_;
    if (splitter_.regex != nullptr) use_regex(context, splitter_.mode, other.regex_->source());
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
