// How -M holds a number, and the libraries behind it. For big_*.cpp alone.
#pragma once

#define MPFR_USE_NO_MACRO
#include <gmp.h>
#include <mpfr.h>

#include "runtime/support/shared_library.h"
#include "runtime/value/big_numbers.h"

namespace jitawk {

// clang-format off
#define JITAWK_MPFR_SYMBOLS(X) \
    X(mp_set_memory_functions) X(gmp_version) X(mpz_init) X(mpz_clear) X(mpz_roinit_n) X(mpz_set_str) X(mpz_get_str) \
    X(mpz_sizeinbase) X(mpz_scan1) X(mpz_cmp) X(mpz_add) X(mpz_sub) X(mpz_mul) X(mpz_tdiv_qr) X(mpz_tdiv_r) X(mpz_pow_ui) \
    X(mpz_and) X(mpz_ior) X(mpz_xor) X(mpz_mul_2exp) X(mpz_fdiv_q_2exp) X(mpfr_get_version) X(mpfr_init2) X(mpfr_clear) \
    X(mpfr_set) X(mpfr_set_d) X(mpfr_set_z) X(mpfr_get_d) X(mpfr_get_z) X(mpfr_get_prec) X(mpfr_strtofr) X(mpfr_snprintf) \
    X(mpfr_nan_p) X(mpfr_number_p) X(mpfr_integer_p) X(mpfr_sgn) X(mpfr_cmp) X(mpfr_neg) X(mpfr_add) \
    X(mpfr_sub) X(mpfr_mul) X(mpfr_div) X(mpfr_fmod) X(mpfr_pow) X(mpfr_pow_z) X(mpfr_add_z) X(mpfr_sub_z) X(mpfr_z_sub) \
    X(mpfr_sqrt) X(mpfr_exp) X(mpfr_log) X(mpfr_sin) X(mpfr_cos) X(mpfr_atan2) X(mpfr_check_range) X(mpfr_subnormalize) \
    X(mpfr_get_emin) X(mpfr_get_emax) X(mpfr_set_emin) X(mpfr_set_emax)
// clang-format on
JITAWK_DEFINE_LIBRARY(Mpfr, "libmpfr.so.6", JITAWK_MPFR_SYMBOLS);

// What a counted Kind::Big points to.
struct BigObject {
    const Mpfr& api;
    bool is_integer;
    union {
        mpz_t integer;
        mpfr_t real;
    };
};

inline BigObject& big_object(Value value) { return *value.as<BigObject>(); }
inline bool is_real(Value number) { return number.is_counted() && !big_object(number).is_integer; }

// Any integer as GMP's, with no allocation.
class IntegerView {
public:
    IntegerView(const Mpfr& api, Value integer);
    IntegerView(const IntegerView&) = delete;
    IntegerView& operator=(const IntegerView&) = delete;
    ~IntegerView() = default;

    operator mpz_srcptr() const { return view_; }  // NOLINT(google-explicit-constructor)

private:
    std::array<mp_limb_t, 2> limbs_{};
    mpz_t own_;
    mpz_srcptr view_;
};

// Any number as MPFR's, exactly.
class RealView {
public:
    RealView(const Mpfr& api, Value number);
    RealView(const RealView&) = delete;
    RealView& operator=(const RealView&) = delete;
    ~RealView() {
        if (view_ == own_) api_.mpfr_clear(own_);
    }

    operator mpfr_srcptr() const { return view_; }  // NOLINT(google-explicit-constructor)

private:
    const Mpfr& api_;
    mpfr_t own_;
    mpfr_srcptr view_;
};

}  // namespace jitawk
