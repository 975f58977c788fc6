#include "codegen/ir/lower.h"
#include "runtime/state/context.h"

#pragma clang diagnostic ignored "-Winvalid-offsetof"

namespace jitawk {

void fix_settings(ir::Module& module, const Analysis& analysis, const RunOptions& options, Encoding encoding) {
    if (!options.uses(Optimisation::FixedSettings)) return;
    const auto fix = [&](size_t offset, auto value) {
        module.fixed_settings.push_back({static_cast<uint32_t>(offset), static_cast<uint8_t>(value)});
    };
    fix(offsetof(Context, conversions.encoding), encoding);
    fix(offsetof(Context, conversions.has_plain_numbers), options.has_plain_numbers());
    if (!options.header) fix(offsetof(Context, conversions.has_decimal_points), true);
    fix(offsetof(Context, conversions.reads_tables), options.has_column_names());
    fix(offsetof(Context, quotes_output), options.quotes_output());
    fix(offsetof(Context, stacks_records), options.stacks_records());
    fix(offsetof(Context, parses_lines), options.parses_lines());
    if (!analysis.usage.assigns(Special::SUBSEP)) fix(offsetof(Context, has_pair_keys), true);
    if (!analysis.usage.assigns(Special::IGNORECASE)) fix(offsetof(Context, conversions.ignores_case), false);
}

}  // namespace jitawk
