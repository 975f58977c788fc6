#include "runtime/text/typed_number.h"

#include <array>
#include <span>

#include "runtime/support/strings.h"

namespace jitawk {
namespace {

constexpr std::string_view kMinuses[] = {"-", "\u2212", "\u2013"};
constexpr std::string_view kCurrencies[] = {"$", "€", "£", "¥", "₹", "₩", "₽", "₺"};
constexpr std::string_view kSpaces[] = {" ", "\u00a0", "\u202f", "\u2009"};
constexpr std::string_view kApostrophes[] = {"'", "\u2019"};

bool take_any(std::string_view& text, std::span<const std::string_view> choices) {
    const auto found = std::ranges::find_if(choices, [&](std::string_view choice) { return text.starts_with(choice); });
    if (found != choices.end()) text.remove_prefix(found->size());
    return found != choices.end();
}

std::string_view take_run_of_digits(std::string_view& text) {
    const std::string_view digits(text.begin(), std::ranges::find_if_not(text, is_digit));
    text.remove_prefix(digits.size());
    return digits;
}

// One of . , ' and the space, if a digit follows it. Otherwise zero.
char take_mark(std::string_view& text) {
    std::string_view rest = text;
    char mark = take_any(rest, kSpaces) ? ' ' : take_any(rest, kApostrophes) ? '\'' : '\0';
    if (mark == 0 && (rest.starts_with('.') || rest.starts_with(','))) {
        mark = rest.front();
        rest.remove_prefix(1);
    }
    if (mark == 0 || rest.empty() || !is_digit(rest.front())) return 0;
    text = rest;
    return mark;
}

std::string_view take_exponent(std::string_view& text) {
    const size_t lead = text.size() > 2 && contains("+-", text[1]) ? 2 : 1;
    if (text.size() <= lead || ascii_lower(text[0]) != 'e' || !is_digit(text[lead])) return {};
    const char* start = text.data();
    text.remove_prefix(lead);
    return {start, take_run_of_digits(text).end()};
}

// Runs of digits, with a mark between each two.
class Groups {
public:
    explicit Groups(std::string_view& text) {
        runs_[0] = take_run_of_digits(text);
        while (count_ + 1 < runs_.size() && (marks_[count_] = take_mark(text)) != 0)
            runs_[++count_] = take_run_of_digits(text);
    }

    bool is_empty() const { return runs_[0].empty() && count_ == 0; }
    // What its only mark is, if that needs telling. Unknown too if it cannot be what it is said to be.
    MarkRole role_of_only_mark(Marks marks) const {
        const bool may_group = is_in_thousands(false);
        if (count_ != 1 || !contains(".,", marks_[0]) || (marks_[0] == '.' && !may_group)) return MarkRole::Decimal;
        const MarkRole role = marks_[0] == ',' ? marks.comma : marks.point;
        return role == MarkRole::Thousands && !may_group ? MarkRole::Unknown : role;
    }
    bool has_spaces() const { return count_ > 0 && marks_[0] == ' '; }
    // A mark that comes again separates thousands.
    bool may_have_fraction() const {
        return count_ > 0 && contains(".,", marks_[count_ - 1]) && (count_ == 1 || marks_[count_ - 1] != marks_[0]);
    }
    bool is_network_address() const {
        return count_ == 3 && marks_[2] == '.' && std::all_of(runs_.begin(), &runs_[4], [](std::string_view run) {
                   return run.size() < 3 || run <= "255";
               });
    }

    // Whether the whole part is in threes; or, as in India, in twos before the last three.
    bool is_in_thousands(bool has_fraction) const {
        const size_t last = count_ - (has_fraction ? 1 : 0);
        if (last > 0 && (runs_[0].empty() || runs_[0].size() > 3 || runs_[0].front() == '0')) return false;
        const bool is_in_twos = last > 1 && marks_[0] == ',' && runs_[1].size() == 2;
        for (size_t index = 1; index <= last; ++index) {
            if (marks_[index - 1] != marks_[0] || runs_[index].size() != (is_in_twos && index < last ? 2 : 3))
                return false;
        }
        return true;
    }

    std::string join(bool has_fraction) const {
        std::string digits;
        for (size_t index = 0; index <= count_; ++index)
            digits.append(has_fraction && index == count_ ? "." : "").append(runs_[index]);
        return digits;
    }

private:
    static constexpr size_t kMostRuns = 12;

    std::array<std::string_view, kMostRuns> runs_;
    std::array<char, kMostRuns> marks_{};
    size_t count_ = 0;  // Of the marks.
};

// The sign may stand on either side of a currency. Returns whether it is a minus.
bool take_prefix(std::string_view& text) {
    if (text.starts_with('+')) text.remove_prefix(1);
    const bool is_negative = take_any(text, kMinuses);
    if (take_any(text, kCurrencies)) take_any(text, kSpaces);
    return is_negative || take_any(text, kMinuses);
}

void take_currency_after(std::string_view& text) {
    std::string_view rest = text;
    take_any(rest, kSpaces);
    if (take_any(rest, kCurrencies)) text = rest;
}

// East Asian text has wide forms of ASCII's digits and marks, from U+FF01 on. They all begin with these bytes.
constexpr std::string_view kWideLead = "\xef\xbc";

std::string narrowed(std::string_view text) {
    std::string narrow;
    for (size_t lead = 0; (lead = text.find(kWideLead)) != std::string_view::npos;
         text.remove_prefix(std::min(lead + 3, text.size())))
        narrow.append(text.substr(0, lead)) +=
            lead + 2 < text.size() ? static_cast<char>(' ' + (text[lead + 2] & 0x3f)) : '?';
    return narrow.append(text);
}

bool could_be_unit(std::string_view text) {
    return is_name_start(text.front()) || contains(" %/", text.front()) || !is_ascii(text.front());
}

}  // namespace

std::optional<TypedNumber> read_typed_number(std::string_view text, Marks marks) {
    if (text.find(kWideLead) != std::string_view::npos) return read_typed_number(narrowed(text), marks);
    text = trim_spaces(text);
    const bool is_in_parentheses = text.starts_with('(') && text.ends_with(')');
    if (is_in_parentheses) text = trim_spaces(text.substr(1, text.size() - 2));
    bool is_negative = take_prefix(text) || is_in_parentheses;
    const Groups groups(text);
    if (groups.is_empty() || groups.is_network_address()) return std::nullopt;
    const MarkRole role = groups.role_of_only_mark(marks);
    const bool has_fraction = groups.may_have_fraction() && role != MarkRole::Thousands;
    const std::string_view exponent = take_exponent(text);
    // Ledgers put the minus last. After a whole number it is more likely the start of a range, as in 1990-.
    if (has_fraction && text == "-") is_negative = take_any(text, kMinuses);
    take_currency_after(text);
    if (!text.empty() && (is_in_parentheses || groups.has_spaces() || !could_be_unit(text))) return std::nullopt;
    if (!groups.is_in_thousands(has_fraction)) return std::nullopt;
    return TypedNumber{concat(is_negative ? "-" : "", groups.join(has_fraction), exponent), text.empty(),
                       role == MarkRole::Unknown};
}

int compare_integer_texts(std::string_view left, std::string_view right) {
    const int sign = trim_spaces(left).starts_with('-') ? -1 : 1;
    for (std::string_view* text : {&left, &right}) {
        *text = trim_spaces(*text);
        text->remove_prefix(std::min(text->find_first_not_of("+-0"), text->size()));
        if (!std::ranges::all_of(*text, is_digit)) return 0;
    }
    if (left.size() != right.size()) return left.size() < right.size() ? -sign : sign;
    return left < right ? -sign : left > right ? sign : 0;
}

}  // namespace jitawk
