// Which of the optimisations that --disable names a program uses, read off its operations.
#include <map>
#include <ranges>
#include <set>

#include "driver/explain.h"
#include "driver/table.h"

namespace jitawk {
namespace {

using ir::Op;
using enum Optimisation;

using Names = std::vector<std::string>;

struct FastPath {
    Optimisation optimisation;
    std::string_view what;
    std::vector<Op> signs;                          // None if it applies everywhere.
    Names (*names)(const ProgramImage&) = nullptr;  // In place of those: what it applies to.
};

Names name_unboxed_arrays(const ProgramImage& image) {
    Names names;
    for (const GlobalSlot& slot : image.globals) {
        if (slot.is_unboxed) names.push_back(slot.text);
    }
    return names;
}

Names name_sharing_arrays(const ProgramImage& image) {
    std::map<size_t, std::string> tables;
    for (const GlobalSlot& slot : image.globals) {
        if (const auto table = slot.shared_table()) tables[*table] += (tables[*table].empty() ? "" : "+") + slot.text;
    }
    Names names;
    std::ranges::copy_if(std::views::values(tables), std::back_inserter(names),
                         [](const std::string& name) { return contains(name, '+'); });
    return names;
}

Names name_keyed_functions(const ProgramImage& image) {
    Names names;
    for (const FunctionEntry& function : image.functions) {
        if (function.keyed_order.unit != kNoUnit) names.push_back(function.name);
    }
    return names;
}

std::string first_and_count(const std::string& first, size_t count) {
    return concat(first, count > 1 ? concat(" and ", count - 1, " more") : "");
}

std::vector<FastPath> fast_paths() {
    return {
        {FieldIndex,
         "the fields of many records are found in one pass",
         {Op::field, Op::column, Op::field_number, Op::field_count, Op::number_in_column, Op::numeral_in_column,
          Op::row_in_column}},
        {NumberColumns, "a field of many records is parsed in one pass", {Op::number_in_column, Op::numeral_in_column}},
        {KeyColumns,
         "a field of many records is hashed and looked up in one pass",
         {Op::row_in_column, Op::key_in_column}},
        {Skimming, "a record is read only through those passes", {Op::skim_buffered_record}},
        {Numerals, "input that is used as a number keeps it", {Op::numeral_of, Op::numeral_in_column}},
        {RecordSearch, "all that has been read is searched at once", {Op::record_matches, Op::record_passes_gate}},
        {AsciiMarks,
         "in UTF-8, text that is known to be ASCII is not decoded",
         {Op::length, Op::substring, Op::character}},
        {SingleCharacters, "a character is taken without a copy", {Op::character}},
        {AppendInPlace, "text grows in place", {Op::append, Op::append_to, Op::append_to_held}},
        {ShortSplits, "a short text is split by a bit mask", {Op::split_by_text, Op::split_like_record}},
        {SeenPieces, "a split makes only the pieces that the program can see", {Op::split_first_pieces}},
        {ConstantKeys, "a constant key remembers its place", {Op::element_at_constant}},
        {ListedKeys, "a loop's key is looked for where it was listed", {Op::element_at_listed}},
        {PairKeys, "two whole numbers make a key without text", {Op::key_of_integers, Op::key_of_numbers}},
        {JoinedKeys, "a short key is put together in registers", {Op::key_of_three, Op::key_of_five}},
        {DeferredSums, "additions to a table are made in batches", {Op::add_to_element_later}},
        {Prefetch,
         "the keys of coming records are worked out early, to prefetch from a large table",
         {Op::look_ahead, Op::look_ahead_in_summary}},
        {UnboxedCells, "an array of numbers has no tags", {}, name_unboxed_arrays},
        {SharedRows, "arrays with the same keys share one table", {}, name_sharing_arrays},
        {RadixSorts, "numbers and texts are sorted by radix", {Op::call_sorting_builtin, Op::list_sorted_keys}},
        {SortKeys, "a comparison function's keys are worked out once for each element", {}, name_keyed_functions},
        {ValueSorts, "asort() in its usual order lists no keys", {Op::call_sorting_builtin}},
        {CompiledFormats, "a format is parsed when compiling", {Op::write_conversion, Op::write_number_conversion}},
        {PrintedParts, "a concatenation is printed without being built", {Op::output_size}},
        {WholeNumbers, "compiled code keeps an integer beside a whole number", {Op::modulo, Op::number_to_index}},
        {SharedWork, "compiled code works out each field, key and element once", {}},
        {FixedSettings, "compiled code leaves out the paths for settings that never change", {}},
    };
}

// The first place, and how many others there are.
std::string places_of(const FastPath& path, const ir::Module& module, const ast::Program& program) {
    if (path.names != nullptr) {
        const Names names = path.names(module.image);
        return names.empty() ? "" : first_and_count(names.front(), names.size());
    }
    if (path.signs.empty()) return "everywhere";
    std::set<uint32_t> lines;
    for (const ir::Unit& unit : module.units) {
        for (const ir::Instruction& instruction : unit.instructions) {
            if (instruction.line != 0 && std::ranges::count(path.signs, instruction.op) > 0)
                lines.insert(module.image.calls.line_at(instruction.line));
        }
    }
    return lines.empty() ? "" : first_and_count(program.sources.locate(*lines.begin()), lines.size());
}

}  // namespace

std::string explain_fast_paths(const ast::Program& program, const ir::Module& module, const RunOptions& options) {
    std::vector<TableRow> rows;
    for (const FastPath& path : fast_paths()) {
        const std::string places = options.uses(path.optimisation) ? places_of(path, module, program) : "";
        const auto* named = std::ranges::find(kOptimisations, path.optimisation, &OptimisationName::optimisation);
        if (!places.empty()) rows.push_back({std::string(named->name), places, std::string(path.what)});
    }
    return rows.empty() ? "" : "Fast paths\n" + format_table(rows, "  ");
}

}  // namespace jitawk
