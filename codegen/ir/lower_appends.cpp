// `s = s x`, in time that follows x alone.
//
// append_to_held() does that for any variable or element, whatever the analysis found and whatever x does.
// append_to_variable() and append_to_element() are shortcuts for where x changes nothing.
#include "codegen/ir/lowerer.h"

namespace jitawk::ir {
namespace {

// Whether its value can depend on which elements exist.
bool counts_elements(const ast::Expression& expression) {
    const bool inspects = expression.is(ast::Expression::Kind::BuiltinCall) && expression.builtin().mode(0) == 'x';
    return expression.is(ast::Expression::Kind::In) || (inspects && !expression[0].is(ast::Expression::Kind::Field)) ||
           std::ranges::any_of(expression.operands,
                               [](const ast::Expression* operand) { return counts_elements(*operand); });
}

// Nothing is derived from these built-in variables, so they can be emptied for a moment.
bool is_plain_special(const ast::Expression& target) {
    return target.is_special(Special::FILENAME) || target.is_special(Special::RT) || target.is_special(Special::ERRNO);
}

}  // namespace

bool Lowerer::is_append(const Expression& target, const Expression& source) const {
    const bool is_place =
        target.is(Kind::Variable) ? !shapes_.is_array(target) : target.is(Kind::Element) || is_plain_special(target);
    const bool is_built_in = threads_ != nullptr && target.is(Kind::Element) && root_of(target).is(Kind::Variable) &&
                             shapes_.is_built_in_array[variable_of(target)];
    return is_place && !is_built_in && source.is(Kind::Concatenate) && ast::is_same(target, source[0]) &&
           uses(Optimisation::AppendInPlace);
}

Operand Lowerer::append(const Expression& target, const Expression& whole, bool is_used) {
    const Expressions parts = whole.operands.subspan(1);
    if (target.is(Kind::Special)) return append_to_special(target, parts);
    if (whole.effects != 0 || is_used) return append_to_held(target, parts);
    if (target.is(Kind::Variable) && !shapes_.is_flexible(target)) {
        append_to_variable(target.symbol, parts);
    } else if (target.is(Kind::Element) && !usage_.has_sealed_arrays && !counts_elements(whole)) {
        append_to_element(target, parts);
    } else {
        append_to_held(target, parts);
    }
    return {};
}

// A few parts go on one by one, unless the first append could move what a later part is a view of.
void Lowerer::append_to_variable(uint32_t variable, Expressions parts) {
    const Operand place = context_.variables[variable];
    std::vector<Operand> operands = values(parts);
    if (parts.size() > 3 || std::ranges::any_of(parts.subspan(1), [&](const Expression* part) {
            return mentions_variable(*part, variable);
        }))
        operands = {concatenate(operands)};
    before_change(variable, Access::Append);
    for (const Operand operand : operands) code_.emit_into(place, Op::append, {place, operand});
    if (is_logged(variable)) log_last_value(variable);
}

// Reading the element comes first, and fixes its place in the array's order.
void Lowerer::append_to_element(const Expression& target, Expressions parts) {
    Place place = locate(target);
    const auto may_create = [](const Expression* part) {
        return !part->operands.empty() && !(part->is(Kind::Field) && (*part)[0].operands.empty());
    };
    if (shapes_.is_flexible(target) || std::ranges::any_of(parts, may_create)) load(place);
    const Operand suffix = concatenate(values(parts));
    place.cell = {};
    code_.emit(Op::append_to, {cell(place, Access::Append), suffix});
}

Operand Lowerer::append_to_special(const Expression& target, Expressions parts) {
    Place place = locate(target);
    const Operand held = code_.hold(load(place));
    const Operand suffix = code_.hold(concatenate(values(parts)));
    store(place, module_.text(""));
    code_.emit_into(held.as(Type::Value), Op::append, {held, suffix});
    store(place, held.as(Type::Text));
    return held.as(Type::Text);
}

// In `s = s substr(s, f())`, a holder of s would be one owner too many.
Operand Lowerer::suffix_without_holders(const Expression& target, Expressions parts) {
    const size_t earlier_holders = code_.holder_count();
    const Operand suffix = concatenate(values(parts));
    const auto may_hold_target = [&](const Expression* part) { return mentions_variable(*part, variable_of(target)); };
    if (code_.holder_count() == earlier_holders || std::ranges::none_of(parts, may_hold_target)) return suffix;
    const Operand copy = code_.emit(Op::concatenate, {code_.scratch(), suffix, module_.text("")});
    code_.release_holders(earlier_holders, code_.holder_count());
    return copy;
}

// The steps are those of any assignment. But if the target still has the text that was read from it, it lets go of
// that, which leaves one owner to append in place.
Operand Lowerer::append_to_held(const Expression& target, Expressions parts) {
    Place source = locate(target);
    const Operand held = code_.hold(load(source));
    const Operand suffix =
        target.effects == 0 ? suffix_without_holders(target, parts) : code_.hold(concatenate(values(parts)));
    Place place = locate(target);
    if (target.is(Kind::Variable) && !shapes_.is_flexible(target)) {
        const Operand variable = context_.variables[target.symbol];
        before_change(target.symbol, access_for_append(target, parts));
        code_.emit_into(variable, Op::append_to_held, {variable, held, suffix});
        code_.move(held.as(Type::Value), module_.unset());
        if (is_logged(target.symbol)) log_last_value(target.symbol);
        return variable.as(Type::Text);
    }
    // An element of SYMTAB is looked up again to store it, and its subscript may be the very text that moves.
    if (usage_.has_sealed_arrays && place.index.exists()) place.index = code_.hold(place.index);
    code_.emit_into(held.as(Type::Value), Op::append_for_cell,
                    {held, cell(place, threads_ != nullptr ? access_for_append(target, parts) : Access::Read), suffix});
    // A shard has just saved the cell.
    store(place, held.as(Type::Text), is_sharded(target) ? Access::Read : Access::Write);
    return held.as(Type::Text);
}

}  // namespace jitawk::ir
