// The built-in functions that have operations of their own, and the general way to call the rest.
#include "codegen/ir/lowerer.h"

namespace jitawk::ir {

Operand Lowerer::builtin(const Expression& call) {
    const auto [op, variant] = call.builtin().lowering;
    switch (op) {
    case Op::call_builtin: return generic_builtin(call);
    case Op::length: return length(call);
    case Op::substring: return substr(call);
    case Op::split_by_text: return call.operands.size() < 4 ? split(call) : generic_builtin(call);
    case Op::match: return match(call);
    case Op::substitute: return substitute(call);
    case Op::general_substitute: return gensub(call);
    case Op::write_format: return sprintf(call);
    case Op::truncate: return truncate(call);
    default: break;
    }
    // The other operations take a scratch buffer if they need one, up to two arguments as they are, and the variant.
    if (call.operands.size() > 2) return generic_builtin(call);
    std::vector<Operand> operands = values(call.operands);
    if (signature_of(op).has(kFillsScratch)) operands.insert(operands.begin(), code_.scratch());
    if (operands.size() < signature_of(op).operand_count) operands.push_back(integer(variant));
    operands.resize(3);
    return code_.emit(op, {operands[0], operands[1], operands[2]});
}

Operand Lowerer::generic_builtin(const Expression& call) {
    const Builtin& builtin = call.builtin();
    std::vector<Operand> arguments;
    for (size_t index = 0; index < call.operands.size(); ++index) {
        const Expression& operand = call[index];
        const Expressions later = call.operands.subspan(index + 1);
        const char mode = builtin.mode(index);
        if (contains("aon", mode) || (mode == 'x' && shapes_.is_array(operand))) {
            // Holding it keeps a subarray alive while the function clears its parent.
            const Operand whole =
                code_.emit(Op::value_of_array, {mode == 'x' ? array(operand) : array_to_change(operand)});
            arguments.push_back(operand.is(Kind::Element) ? code_.hold(whole) : whole);
        } else if (mode == 'x' && shapes_.is_flexible(operand)) {
            Place place = locate(operand);
            arguments.push_back(protect(code_.emit(Op::peek, {cell(place)}), operand, later));
        } else if (mode == 'r' && operand.is(Kind::Regex)) {
            arguments.push_back(
                module_.add_global({GlobalSlot::Role::TypedRegex, 0, std::string(operand.text)}, Type::Value));
        } else {
            arguments.push_back(value_before(operand, later));
        }
    }
    for (const Operand operand : arguments) code_.emit(Op::push_argument, {operand});
    const bool calls_back = builtin.has(Builtin::kCallsBack);
    const Op op = calls_back                   ? Op::call_sorting_builtin
                  : builtin.changes_anything() ? Op::call_builtin
                                               : Op::call_pure_builtin;
    const Type type = builtin.result < Builtin::Result::String && !is_big(call) ? Type::Number : representation(call);
    const Operand result = own(code_.emit_as(type, op, {integer(call.symbol)}));
    if (calls_back) check_unwinding();
    return result;
}

Operand Lowerer::length(const Expression& call) {
    if (shapes_.is_array(call[0])) return code_.emit(Op::array_size, {array(call[0])});
    if (!shapes_.is_flexible(call[0])) return code_.emit(Op::length, {value(call[0])});
    Place place = locate(call[0]);
    const Operand result = code_.temporary(Type::Integer);
    const Label is_array = code_.new_label();
    const Label end = code_.new_label();
    code_.branch(Op::holds_array, {cell(place)}, true, is_array);
    code_.emit_into(result, Op::length, {load_untouched(place)});
    code_.jump(end);
    code_.place(is_array);
    code_.emit_into(result, Op::array_size, {code_.emit(Op::array_in, {cell(place), name_of(call[0])})});
    code_.place(end);
    return result;
}

Operand Lowerer::substr(const Expression& call) {
    const Operand text = value_before(call[0], call.operands.subspan(1));
    const Operand start = value_before(call[1], call.operands.subspan(2), Type::Integer);
    if (call.operands.size() > 2 && call[2].is(Kind::Number) && call[2].number == 1 &&
        uses(Optimisation::SingleCharacters))
        return code_.emit(Op::character, {text, start});
    return code_.emit(
        Op::substring,
        {text, start, call.operands.size() > 2 ? value(call[2], Type::Integer) : integer(Text::kLongest)});
}

// As find_seen_pieces().
uint32_t Lowerer::seen_pieces(const Expression& array) const {
    return shapes_.is_array(array) && uses(Optimisation::SeenPieces) ? context_.analysis.seen_pieces[array.symbol] : 0;
}

Operand Lowerer::split(const Expression& call) {
    const Operand text = value_before(call[0], call.operands.subspan(1));
    const Operand target = array_to_change(call[1], call.operands.subspan(2));
    if (call.operands.size() == 2) return code_.emit(Op::split_like_record, {text, target});
    const Operand separator = regex_source(call[2], {});
    if (!separator.exists()) return code_.emit(Op::split_by_regex, {text, target, module_.regex(call[2].text)});
    const uint32_t seen = seen_pieces(call[1]);
    const bool is_at_byte = call[2].is(Kind::String) && call[2].text.size() == 1 && is_ascii(call[2].text[0]);
    if (seen > 0 && is_at_byte)
        return code_.emit(Op::split_first_pieces, {text, target, integer(call[2].text[0]), integer(seen)});
    return code_.emit(Op::split_by_text, {text, target, site(GlobalSlot::Role::DynamicRegex), separator});
}

Operand Lowerer::match(const Expression& call) {
    const Operand text = value_before(call[0], call.operands.subspan(1));
    const Operand source = regex_source(call[1], call.operands.subspan(2));
    const Operand groups = call.operands.size() > 2 ? array_to_change(call[2]) : Operand();
    const Operand pattern = regex(call[1], source);
    const Operand start =
        groups.exists()
            ? code_.emit(Op::match_groups, {text, pattern, groups, integer(seen_pieces(call[2]) == 0 ? 1 : 0)})
            : code_.emit(Op::match, {text, pattern});
    store_variable(program_.find_global("RLENGTH"), code_.emit(Op::match_length));
    store_variable(program_.find_global("RSTART"), start);
    return start;
}

Operand Lowerer::substitute(const Expression& call) {
    const Operand source = regex_source(call[0], call.operands.subspan(1));
    const Operand replacement = value_before(call[1], call.operands.subspan(2));
    std::optional<Place> place;
    if (call.target() != nullptr) place.emplace(create(call[2]));
    const Operand target = code_.convert(place ? load(*place) : value(call[2]), Type::Text);
    const Operand result = code_.scratch();
    const Operand limit = integer(call.builtin().lowering.variant);
    const Operand count = code_.emit(Op::substitute, {result, target, regex(call[0], source),
                                                      site(GlobalSlot::Role::Replacement), replacement, limit});
    if (!place) return count;
    const Label unchanged = code_.new_label();
    code_.branch(Op::equal_integers, {count, integer(0)}, true, unchanged);
    store(*place, code_.emit(Op::substituted_text, {result, target}));
    code_.place(unchanged);
    return count;
}

Operand Lowerer::gensub(const Expression& call) {
    const Operand source = regex_source(call[0], call.operands.subspan(1));
    const std::vector<Operand> rest = values(call.operands.subspan(1));
    return code_.emit_as(
        representation(call), Op::general_substitute,
        {code_.scratch(), rest[2], regex(call[0], source), site(GlobalSlot::Role::Replacement), rest[0], rest[1]});
}

Operand Lowerer::sprintf(const Expression& call) {
    const std::optional<Format> format = constant_format(call.operands);
    const std::vector<Operand> arguments = format_arguments(call.operands, format);
    const Operand result = code_.scratch();
    code_.emit(Op::start_text, {result});
    write_format(result, arguments, format);
    return code_.emit(Op::finish_text, {result});
}

Operand Lowerer::truncate(const Expression& call) {
    if (representation(call) == Type::Integer) return value(call[0], Type::Integer);
    return code_.emit(Op::truncate, {value(call[0], Type::Number)});
}

}  // namespace jitawk::ir
