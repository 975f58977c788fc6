// A sum of doubles that is rounded only once, and so is the same in whatever groups it is made.
//
// Two doubles hold it while it spans under about 106 bits, as sums of prices and counts do. An addend that they cannot
// take exactly goes to a fixed-point number that spans every double.
#pragma once

#include <array>
#include <memory>

#include "runtime/partial/wire.h"

namespace jitawk {

struct ShortSum {
    // False, with nothing changed, if it cannot hold the result exactly.
    bool try_to_add(double addend) {
        const double new_high = high + addend;
        const double carry = rounding_error(high, addend, new_high);
        const double new_low = low + carry;
        // Overflow makes a NaN, which is not zero either.
        if (rounding_error(low, carry, new_low) != 0) [[unlikely]]
            return false;
        *this = {new_high, new_low};
        return true;
    }
    // Knuth's TwoSum.
    static double rounding_error(double first, double second, double sum) {
        const double second_taken = sum - first;
        return (first - (sum - second_taken)) + (second - second_taken);
    }

    double high = -0.0;  // Adding this changes nothing, not even the sign of a zero.
    double low = 0;
};

class ExactSum {
public:
    ExactSum() = default;
    explicit ExactSum(ShortSum sum) : short_(sum) {}

    void add(double addend) {
        if (!short_.try_to_add(addend)) wide().add(addend);
    }
    void add(const ExactSum& other);
    // To the nearest double, and on a tie to the even one.
    double rounded() const;

    void write(WireWriter& wire) const;
    void read(WireReader& wire);

private:
    struct Wide {
        void add(double addend);
        void add_at(size_t place, uint64_t amount);
        void subtract_at(size_t place, uint64_t amount);
        double rounded() const;

        std::array<uint64_t, 34> words{};  // Two's complement, low word first, in units of the smallest double.
        double not_finite = 0;
    };

    Wide& wide();

    ShortSum short_;
    std::unique_ptr<Wide> wide_;
};

}  // namespace jitawk
