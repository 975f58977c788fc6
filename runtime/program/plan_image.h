// What the runtime needs to know of one way to run the main rules on threads. codegen/slicing/thread_plan.h explains
// the terms.
#pragma once

#include <cstdint>
#include <vector>

namespace jitawk {

// The layout of a request, in words: a header, a key if it has one, and then its inputs and replies.
struct RequestForm {
    static constexpr uint32_t kMostTransactions = 256;

    // Generated code passes it as one constant, so that the operations' tests fold away.
    constexpr int64_t pack() const {
        return transaction | (is_keyed ? 1 << 8 : 0) | (is_ordered ? 1 << 9 : 0) | (has_replies ? 1 << 10 : 0) |
               int64_t{words} << 16 | int64_t{family} << 40;
    }
    static constexpr RequestForm unpack(int64_t bits) {
        return {static_cast<uint32_t>(bits & 0xff),
                static_cast<uint32_t>(bits >> 40),
                static_cast<uint32_t>(bits >> 16 & 0xff'ffff),
                (bits & 1 << 8) != 0,
                (bits & 1 << 9) != 0,
                (bits & 1 << 10) != 0};
    }
    constexpr uint32_t first_input() const { return is_keyed ? 3 : 1; }

    uint32_t transaction = 0;
    uint32_t family = 0;
    uint32_t words = 0;
    bool is_keyed = false;
    bool is_ordered = false;  // As its family is.
    bool has_replies = false;

    static void list_members(auto& self, auto& archive) {
        archive(self.transaction, self.family, self.words, self.is_keyed, self.is_ordered, self.has_replies);
    }
};

// Where a sharded array's elements are in the rows of its family's table. It is packed as a RequestForm is.
struct ColumnForm {
    constexpr int64_t pack() const { return int64_t{family} << 40 | int64_t{offset} << 1 | (is_unboxed ? 1 : 0); }
    static constexpr ColumnForm unpack(int64_t bits) {
        return {static_cast<uint32_t>(bits >> 40), static_cast<uint32_t>(bits >> 1), (bits & 1) != 0};
    }

    uint32_t family;
    uint32_t offset;  // In bytes, after the key.
    bool is_unboxed;
};

// Sharded variables that transactions use together, by their slots. The arrays are the columns of one table.
struct FamilyImage {
    std::vector<uint32_t> arrays;
    std::vector<uint32_t> wholes;  // Scalars, and arrays that one shard keeps as ordinary arrays.
    uint32_t level = 0;
    bool is_ordered = false;  // It cannot be cut up by key, so one shard has it all.
    bool is_summed = false;   // Its transactions only add.

    static void list_members(auto& self, auto& archive) {
        archive(self.arrays, self.wholes, self.level, self.is_ordered, self.is_summed);
    }
};

// A scalar that the rules assign to, and do not read again in a later record.
struct LastValueImage {
    uint32_t slot;
    uint32_t flag;  // The slot that each assignment sets to one.

    static void list_members(auto& self, auto& archive) { archive(self.slot, self.flag); }
};

struct PlanImage {
    std::vector<uint32_t> passes;  // Units.
    std::vector<uint32_t> cores;   // Units, by level.
    std::vector<RequestForm> requests;
    std::vector<FamilyImage> families;
    // Slots.
    std::vector<uint32_t> private_arrays;
    std::vector<uint32_t> guessed;
    std::vector<uint32_t> counted;
    std::vector<LastValueImage> last_values;

    uint32_t printing_pass = 0;
    uint32_t group = 1;  // How many records the rules are likely to take at a time.
    bool counts_records = false;
    bool redirects_output = false;
    bool is_speculative = false;  // It may run code that the serial run would not, which need not end.

    static void list_members(auto& self, auto& archive) {
        archive(self.passes, self.cores, self.requests, self.families, self.private_arrays, self.guessed, self.counted,
                self.last_values, self.printing_pass, self.group, self.counts_records, self.redirects_output,
                self.is_speculative);
    }
};

}  // namespace jitawk
