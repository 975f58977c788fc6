#include "codegen/ir/lower.h"
#include "runtime/state/context.h"

#pragma clang diagnostic ignored "-Winvalid-offsetof"

namespace jitawk {

void fix_settings(ir::Module& module, const ast::Program& program, const Analysis& analysis, const RunOptions& options,
                  std::span<const std::string> operands, Encoding encoding) {
    if (!options.uses(Optimisation::FixedSettings)) return;
    const auto fix = [&](size_t offset, auto value) {
        module.fixed_settings.push_back({static_cast<uint32_t>(offset), static_cast<uint8_t>(value)});
    };
    const auto is_never_set = [&](Special special) {
        const auto sets = [&](const std::string& text) {
            return assigned_name(text) == kSpecials[static_cast<size_t>(special)].name;
        };
        return !analysis.usage.assigns(special) && program.find_global("ARGV") == ast::kNone &&
               std::ranges::none_of(options.assignments, sets) && std::ranges::none_of(operands, sets);
    };
    fix(offsetof(Context, encoding), encoding);
    fix(offsetof(Context, has_plain_numbers), options.has_plain_numbers());
    fix(offsetof(Context, quotes_output), options.csv_output != RunOptions::CsvOutput::Off);
    fix(offsetof(Context, reads_json), options.json);
    if (is_never_set(Special::SUBSEP)) fix(offsetof(Context, has_pair_keys), true);
    if (is_never_set(Special::IGNORECASE)) {
        fix(offsetof(Context, ignores_case), false);
        fix(offsetof(Context, compares_bytes), true);
    }
}

}  // namespace jitawk
