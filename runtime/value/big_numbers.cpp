// The forms of a number, the settings, and comparing.
#include <cmath>
#include <new>

#include "runtime/value/big_storage.h"

namespace jitawk {
namespace {

constexpr unsigned kWideBits = 119;  // Besides the sign.

struct IeeeFormat {
    std::string_view name;
    int64_t precision;
    int64_t largest_exponent;
};

constexpr IeeeFormat kFormats[] = {
    {"half", 11, 16}, {"single", 24, 128}, {"double", 53, 1024}, {"quad", 113, 16384}, {"oct", 237, 262144}};

Value make_object(const Mpfr& api, bool is_integer) {
    return Value::pointer(new (Heap::allocate_object(sizeof(BigObject))) BigObject{api, is_integer, {}},
                          Value::kCountedBit | static_cast<uint64_t>(Kind::Big));
}

Order order_of(int difference) {
    return difference < 0 ? Order::Less : difference == 0 ? Order::Equal : Order::Greater;
}

}  // namespace

IntegerView::IntegerView(const Mpfr& api, Value integer) {
    if (integer.is_counted()) {
        view_ = big_object(integer).integer;
        return;
    }
    const Wide wide = BigNumbers::wide_of(integer);
    const Wide magnitude = wide < 0 ? -wide : wide;
    limbs_ = {static_cast<mp_limb_t>(magnitude), static_cast<mp_limb_t>(magnitude >> 64)};
    view_ = api.mpz_roinit_n(own_, limbs_.data(), wide < 0 ? -2 : 2);
}

RealView::RealView(const Mpfr& api, Value number) : api_(api), view_(own_) {
    if (is_real(number)) {
        view_ = big_object(number).real;
        return;
    }
    constexpr size_t kLeastBits = 64;
    const IntegerView integer(api, number);
    const size_t bits = api.mpz_sizeinbase(integer, 2);
    const size_t needed = bits > kLeastBits ? bits - api.mpz_scan1(integer, 0) : bits;
    api.mpfr_init2(own_, static_cast<mpfr_prec_t>(std::max(needed, kLeastBits)));
    api.mpfr_set_z(own_, integer, MPFR_RNDN);
}

void BigNumbers::destroy(Value counted) {
    BigObject& object = big_object(counted);
    if (object.is_integer) {
        object.api.mpz_clear(object.integer);
    } else {
        object.api.mpfr_clear(object.real);
    }
}

const Mpfr& BigNumbers::load() {
    api_ = Mpfr::load();
    if (api_ == nullptr) rules_.reporter.fail("-M needs libmpfr.so.6 for this number, and it cannot be loaded");
    // GMP's own would abort when memory runs out.
    api_->mp_set_memory_functions(
        allocate, [](void* block, size_t, size_t bytes) { return reallocate(block, bytes); }, nullptr);
    return *api_;
}

std::optional<std::string> BigNumbers::set_precision(Value setting) {
    for (const IeeeFormat& format : kFormats) {
        if (!setting.has_text() || !equal_ignoring_ascii_case(setting.view(), format.name)) continue;
        precision_ = format.precision;
        largest_exponent_ = format.largest_exponent;
        return std::nullopt;
    }
    constexpr int64_t kMostBits = int64_t{1} << 36;
    const int64_t bits = to_index(to_number(rules_, setting));
    if (bits < MPFR_PREC_MIN || bits > kMostBits)
        return concat("PREC cannot be ", in_quotes(to_string(rules_, setting)));
    precision_ = bits;
    largest_exponent_ = 0;
    return std::nullopt;
}

std::optional<std::string> BigNumbers::set_rounding(std::string_view setting) {
    constexpr std::string_view kModes = "NZUDA";  // In MPFR's order.
    if (setting.size() != 1 || !contains(kModes, ascii_upper(setting[0])))
        return concat("ROUNDMODE cannot be ", in_quotes(setting));
    rounding_ = static_cast<int>(kModes.find(ascii_upper(setting[0])));
    return std::nullopt;
}

void BigNumbers::describe(Array& procinfo) {
    procinfo.set("prec_min", MPFR_PREC_MIN);
    procinfo.set("prec_max", integer_of(MPFR_PREC_MAX));
    if (Mpfr::load() == nullptr) return;
    procinfo.set("gmp_version", concat("GNU MP ", *api().gmp_version));
    procinfo.set("mpfr_version", concat("GNU MPFR ", api().mpfr_get_version()));
}

Value BigNumbers::integer_of(Wide integer) {
    constexpr Wide kSmall = Wide{1} << 53;
    if (integer > -kSmall && integer < kSmall) return Value::number(static_cast<double>(static_cast<int64_t>(integer)));
    const Wide magnitude = integer < 0 ? -integer : integer;
    if (magnitude >> kWideBits == 0) {
        return {static_cast<uint64_t>(integer),
                static_cast<uint64_t>(integer >> 64) << Value::kSizeShift | static_cast<uint64_t>(Kind::Big)};
    }
    const std::array limbs{static_cast<mp_limb_t>(magnitude), static_cast<mp_limb_t>(magnitude >> 64)};
    mpz_t view;
    const Value made = make_integer();
    api().mpz_mul_2exp(big_object(made).integer, api().mpz_roinit_n(view, limbs.data(), integer < 0 ? -2 : 2), 0);
    return made;
}

Value BigNumbers::make_integer() {
    const Value made = make_object(api(), true);
    api().mpz_init(big_object(made).integer);
    return made;
}

// Each integer has one form.
Value BigNumbers::finish_integer(Value made) {
    const mpz_srcptr integer = big_object(made).integer;
    if (api().mpz_sizeinbase(integer, 2) > kWideBits) return made;
    const Owned owner(heap_, made);
    const auto limb = [&](int index) { return index < std::abs(integer->_mp_size) ? integer->_mp_d[index] : 0; };
    const Wide magnitude = Wide{limb(1)} << 64 | limb(0);
    return integer_of(mpz_sgn(integer) < 0 ? -magnitude : magnitude);
}

Value BigNumbers::make_real(int64_t precision) {
    const Value made = make_object(api(), false);
    api().mpfr_init2(big_object(made).real, precision);
    return made;
}

// The range is narrowed only for this, since other numbers may lie outside it.
Value BigNumbers::finish_real(Value made, int inexactness) {
    if (largest_exponent_ == 0) return made;
    const mpfr_exp_t least = api().mpfr_get_emin();
    const mpfr_exp_t most = api().mpfr_get_emax();
    const auto rounding = static_cast<mpfr_rnd_t>(rounding_);
    api().mpfr_set_emin(4 - largest_exponent_ - precision_);
    api().mpfr_set_emax(largest_exponent_);
    mpfr_ptr real = big_object(made).real;
    api().mpfr_subnormalize(real, api().mpfr_check_range(real, inexactness, rounding), rounding);
    api().mpfr_set_emin(least);
    api().mpfr_set_emax(most);
    return made;
}

Value BigNumbers::real_of(double number) {
    const Value made = make_real(precision_);
    return finish_real(made, api().mpfr_set_d(big_object(made).real, number, static_cast<mpfr_rnd_t>(rounding_)));
}

double BigNumbers::to_double(Value big) {
    if (!big.is_counted()) return static_cast<double>(wide_of(big));
    return api().mpfr_get_d(RealView(api(), big), MPFR_RNDN);
}

// Zero for a NaN.
int BigNumbers::sign_of(Value number) {
    if (!number.is_counted()) return wide_of(number) < 0 ? -1 : wide_of(number) > 0 ? 1 : 0;
    return is_real(number) ? api().mpfr_sgn(big_object(number).real) : mpz_sgn(big_object(number).integer);
}

Order BigNumbers::compare(Value left_value, Value right_value) {
    const Owned left = number_of(left_value);
    const Owned right = number_of(right_value);
    if (!left.get().is_counted() && !right.get().is_counted()) {
        const Wide difference = wide_of(left.get()) - wide_of(right.get());
        return order_of(difference < 0 ? -1 : difference > 0 ? 1 : 0);
    }
    if (!is_real(left.get()) && !is_real(right.get()))
        return order_of(api().mpz_cmp(IntegerView(api(), left.get()), IntegerView(api(), right.get())));
    const RealView first(api(), left.get());
    const RealView second(api(), right.get());
    if (api().mpfr_nan_p(first) != 0 || api().mpfr_nan_p(second) != 0) return Order::Unordered;
    return order_of(api().mpfr_cmp(first, second));
}

}  // namespace jitawk
