// Which of the optimisations that --disable names a program uses, read off its operations.
#include <set>

#include "driver/explain.h"
#include "driver/table.h"

namespace jitawk {
namespace {

using ir::Op;
using enum Optimisation;

struct FastPath {
    Optimisation optimisation;
    std::string_view what;
    std::vector<Op> signs;  // None if it applies everywhere.
};

std::vector<FastPath> fast_paths() {
    return {
        {FieldIndex,
         "the fields of many records are found in one pass",
         {Op::field, Op::column, Op::field_number, Op::field_count}},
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
        {Prefetch, "a large table is read ahead of the records", {Op::look_ahead}},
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
    if (path.signs.empty()) return "everywhere";
    std::set<uint32_t> lines;
    for (const ir::Unit& unit : module.units) {
        for (const ir::Instruction& instruction : unit.instructions) {
            if (instruction.line != 0 && std::ranges::count(path.signs, instruction.op) > 0)
                lines.insert(instruction.line);
        }
    }
    if (lines.empty()) return {};
    return concat(program.sources.locate(*lines.begin()),
                  lines.size() > 1 ? concat(" and ", lines.size() - 1, " more") : "");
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
