// Big numbers from text, and as text.
#include <cmath>

#include "runtime/text/number_format.h"
#include "runtime/text/numeric_locale.h"
#include "runtime/value/big_storage.h"
#include "runtime/value/table_numbers.h"

namespace jitawk {
namespace {

constexpr size_t kMostWideDigits = 35;

// Padded text that has nothing but digits, eight at a time.
std::optional<Wide> parse_digits(std::string_view text) {
    if (text.empty() || text.size() > kMostWideDigits) return std::nullopt;
    Wide number = 0;
    for (size_t count = (text.size() - 1) % 8 + 1; !text.empty(); text.remove_prefix(std::exchange(count, 8))) {
        const uint64_t digits = load_digits(text.data(), count);
        if (find_non_digits(digits) != 0) return std::nullopt;
        number = number * 100'000'000 + combine_digits(digits);
    }
    return number;
}

std::string_view leading_digits(std::string_view text, unsigned base) {
    return {text.begin(), std::ranges::find_if(text, [&](char byte) { return digit_value(byte) >= base; })};
}

std::string spell(Wide magnitude, int base) {
    std::string digits;
    const auto add_digits = [&](auto rest) {
        do {
            digits += "0123456789abcdef"[rest % base];
        } while ((rest /= base) > 0);
    };
    // Dividing 128 bits is slow.
    if (magnitude >> 63 == 0) {
        add_digits(static_cast<int64_t>(magnitude));
    } else {
        add_digits(magnitude);
    }
    return {digits.rbegin(), digits.rend()};
}

}  // namespace

Owned BigNumbers::number_of(Value value, NumberSyntax syntax) {
    if (value.has_number()) return {heap_, Value::number(value.as_number())};
    if (value.is_big()) return {heap_, heap_.keep(value)};
    if (value.kind() == Kind::Regex) return {heap_, Value::number(0)};
    if (const std::optional<Wide> digits = syntax.non_decimal ? std::nullopt : parse_digits(value.view()))
        return {heap_, integer_of(*digits)};
    if (const std::optional<std::string> plain = spell_table_number(rules_, {value})) return {heap_, parse(*plain, {})};
    syntax.decimal_comma &= value.kind() == Kind::Input;
    return {heap_, parse(value.view(), syntax)};
}

Value BigNumbers::parse_integer(std::string_view digits, int base, bool is_negative) {
    if (digits.size() <= (base == 10 ? kMostWideDigits : 29)) {
        Wide number = 0;
        for (const char digit : digits) number = number * base + digit_value(digit);
        return integer_of(is_negative ? -number : number);
    }
    const Value made = make_integer();
    api().mpz_set_str(big_object(made).integer, concat(is_negative ? "-" : "", digits).c_str(), base);
    return finish_integer(made);
}

// What has a point or an exponent anywhere is a real.
Value BigNumbers::parse(std::string_view text, NumberSyntax syntax) {
    syntax.non_decimal &= text.starts_with('0');
    text = trim_spaces(text);
    if (syntax.non_decimal && (text.starts_with("0x") || text.starts_with("0X")))
        return parse_integer(leading_digits(text.substr(2), 16), 16, false);
    if (syntax.non_decimal && is_octal_number(text)) return parse_integer(leading_digits(text, 8), 8, false);
    const bool is_negative = text.starts_with('-');
    const std::string_view rest = text.substr(is_negative || text.starts_with('+') ? 1 : 0);
    const char point = syntax.point_in(rest);
    if (!rest.starts_with(point) && leading_digits(rest, 10).empty()) {
        const double word = parse_number(text, syntax).value;
        return word == 0 ? Value::number(0) : real_of(word);
    }
    if (rest.find_first_of(std::string{point, 'e', 'E'}) == std::string_view::npos)
        return parse_integer(leading_digits(rest, 10), 10, is_negative);
    std::string spelling(text.substr(0, text.find_first_not_of(concat("+-0123456789eE", point))));
    std::ranges::replace(spelling, point, '.');
    const Value made = make_real(precision_);
    return finish_real(made, api().mpfr_strtofr(big_object(made).real, spelling.c_str(), nullptr, 10,
                                                static_cast<mpfr_rnd_t>(rounding_)));
}

void BigNumbers::append(Buffer& target, Value big, const NumberFormat& style) {
    const mpfr_srcptr real = is_real(big) ? big_object(big).real : nullptr;
    if (real == nullptr || api().mpfr_integer_p(real) != 0 || api().mpfr_number_p(real) == 0)
        return append_formatted(target, {.letter = 'd'}, big);
    append_in_style(rules_, target, big, style);
}

void BigNumbers::append_formatted(Buffer& target, Conversion conversion, Value value) {
    const Owned number = number_of(value);
    if (is_real(number.get()) && api().mpfr_number_p(big_object(number.get()).real) == 0)
        return append_formatted_number(target, conversion, to_double(number.get()));
    if (!contains("douxX", conversion.letter)) return append_real(target, conversion, number.get());
    const Owned whole(heap_, truncate(number.get()));
    const int sign = sign_of(number.get());
    if (conversion.letter == 'd' || sign_of(whole.get()) >= 0)
        return append_integer(target, conversion, whole.get(), sign);
    // As C has it, if it fits 64 bits.
    if (!whole.get().is_counted() && wide_of(whole.get()) >= INT64_MIN)
        return append_integer(target, conversion, integer_of(static_cast<uint64_t>(wide_of(whole.get()))), sign);
    conversion.letter = 'g';
    append_real(target, conversion, number.get());
}

void BigNumbers::append_integer(Buffer& target, Conversion conversion, Value integer, int sign) {
    const int base = conversion.letter == 'o' ? 8 : ascii_lower(conversion.letter) == 'x' ? 16 : 10;
    const bool is_negative = sign_of(integer) < 0;
    if (!integer.is_counted()) {
        const Wide wide = wide_of(integer);
        return append_formatted_digits(target, conversion, sign, spell(is_negative ? -wide : wide, base));
    }
    std::string digits(api().mpz_sizeinbase(big_object(integer).integer, base) + 2, '\0');
    api().mpz_get_str(digits.data(), base, big_object(integer).integer);
    append_formatted_digits(target, conversion, sign, digits.c_str() + (is_negative ? 1 : 0));
}

void BigNumbers::append_real(Buffer& target, Conversion conversion, Value number) {
    const RealView real(api(), number);
    const std::string format = concat(conversion.spell_flags(), "*.*R*", conversion.letter);
    const bool is_exact = conversion.precision == Conversion::kNoPrecision && ascii_lower(conversion.letter) == 'a';
    const int precision = conversion.precision == Conversion::kNoPrecision && !is_exact ? 6 : conversion.precision;
    const NumericLocaleScope locale(conversion.follows_locale());
    for (size_t room = 64;;) {
        char* end = target.prepare(room);
        const int size = api().mpfr_snprintf(end, room, format.c_str(), conversion.width, precision,
                                             static_cast<mpfr_rnd_t>(rounding_), static_cast<mpfr_srcptr>(real));
        if (size < 0) out_of_memory();
        if (static_cast<size_t>(size) < room) return target.commit(end + size);
        room = static_cast<size_t>(size) + 1;
    }
}

}  // namespace jitawk
