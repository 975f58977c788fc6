// The optimisations that --disable can turn off, each in favour of a plain twin that gives the same answers.
#pragma once

#include <array>
#include <cstdint>
#include <string_view>

namespace jitawk {

#define JITAWK_OPTIMISATIONS(X)              \
    X(Types, "types")                        \
    X(Integers, "integers")                  \
    X(Inlining, "inlining")                  \
    X(VectorInput, "vector-input")           \
    X(FieldPruning, "field-pruning")         \
    X(DenseArrays, "dense-arrays")           \
    X(LiteralScans, "literal-scans")         \
    X(PairKeys, "pair-keys")                 \
    X(JoinedKeys, "joined-keys")             \
    X(AppendInPlace, "append-in-place")      \
    X(CompiledFormats, "compiled-formats")   \
    X(Prefetch, "prefetch")                  \
    X(RegexShapes, "regex-shapes")           \
    X(FixedSettings, "fixed-settings")       \
    X(SharedWork, "shared-work")             \
    X(WholeNumbers, "whole-numbers")         \
    X(FieldIndex, "field-index")             \
    X(ConstantKeys, "constant-keys")         \
    X(DeferredSums, "deferred-sums")         \
    X(RecordSearch, "record-search")         \
    X(AsciiMarks, "ascii-marks")             \
    X(ShortSplits, "short-splits")           \
    X(SeenPieces, "seen-pieces")             \
    X(ListedKeys, "listed-keys")             \
    X(ValueSorts, "value-sorts")             \
    X(SingleCharacters, "single-characters") \
    X(PrintedParts, "printed-parts")         \
    X(ParallelSorts, "parallel-sorts")       \
    X(CombinedSums, "combined-sums")         \
    X(UnboxedCells, "unboxed-cells")         \
    X(SharedRows, "shared-rows")             \
    X(Numerals, "numerals")                  \
    X(NumberColumns, "number-columns")       \
    X(KeyColumns, "key-columns")             \
    X(Skimming, "skimming")                  \
    X(SortKeys, "sort-keys")                 \
    X(RadixSorts, "radix-sorts")             \
    X(FieldRuns, "field-runs")               \
    X(JsonShapes, "json-shapes")

#define JITAWK_ENUMERATOR(enumerator, name) enumerator,
enum class Optimisation : uint8_t { JITAWK_OPTIMISATIONS(JITAWK_ENUMERATOR) };

struct OptimisationName {
    std::string_view name;
    Optimisation optimisation;
};

#define JITAWK_NAMED(enumerator, name) {name, Optimisation::enumerator},
inline constexpr OptimisationName kOptimisations[] = {JITAWK_OPTIMISATIONS(JITAWK_NAMED)};

class OptimisationSet {
public:
    bool has(Optimisation optimisation) const { return members_[static_cast<size_t>(optimisation)]; }
    void add(Optimisation optimisation) { members_[static_cast<size_t>(optimisation)] = true; }
    static void list_members(auto& self, auto& archive) { archive(self.members_); }

private:
    std::array<bool, std::size(kOptimisations)> members_{};
};

}  // namespace jitawk
