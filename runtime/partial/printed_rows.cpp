#include "runtime/partial/printed_rows.h"

#include "runtime/state/context.h"

namespace jitawk {
namespace {

bool is_alike(const Heading& own, const Heading& wanted) {
    const bool has_one_separator = own.separator == wanted.separator || own.is_rejoined || wanted.is_rejoined;
    return own.columns.empty() ||
           (own.columns == wanted.columns && own.own_columns == own.columns.size() && has_one_separator);
}

}  // namespace

PrintedRows::PrintedRows(Context& context, std::span<const State> states) : context_(context) {
    for (const State& state : states) {
        for (const PartHeading& part : state.headings)
            headings_.try_emplace({part.part, part.is_command, part.name}, part);
    }
}

void PrintedRows::refuse(const PartHeading& part) const {
    context_.fail(
        concat("part ", part.part,
               " has printed other columns than the first, or in another order; list them all, as in --oheader=a,b,c"));
}

void PrintedRows::precede_lines() {
    if (context_.program.image.part.has_guarded_prints) return;
    for (const auto& [key, part] : headings_) {
        if (part.name.empty() && !is_alike(part.heading, context_.tables.adopt(part, context_.standard_output)))
            refuse(part);
    }
}

void PrintedRows::write(const Printed& printed) {
    Output& output =
        printed.name.empty() ? context_.standard_output : context_.streams.output(printed.how, printed.name);
    const auto found = headings_.find({printed.moment >> kMomentPartShift,
                                       !printed.name.empty() && printed.how == Redirection::ToCommand, printed.name});
    if (found == headings_.end()) return output.write(context_.errors, printed.text);
    const Heading& own = found->second.heading;
    const Heading& wanted = context_.tables.adopt(found->second, output);
    if (is_alike(own, wanted)) return output.write(context_.errors, printed.text);
    // The text must be rows that can be split again.
    if (!context_.program.image.tables.prints_only_records || own.is_rejoined || own.separator.size() != 1 ||
        context_.output_record_separator.view() != "\n" ||
        context_.options.csv_output == RunOptions::CsvOutput::Spreadsheet)
        refuse(found->second);
    output.write(context_.errors, context_.tables.restack(printed.text, own, wanted).view());
}

}  // namespace jitawk
