#include "runtime/state/globals.h"

#include "runtime/state/context.h"

namespace jitawk {

using Role = GlobalSlot::Role;

Globals::Globals(Context& context) : context_(context), layout_(context.program.image.globals) {
    size_t constant_bytes = 0;
    for (const GlobalSlot& slot : layout_) constant_bytes += slot.text.size();
    constants_.prepare(constant_bytes + 1);
    slots_.reserve(layout_.size());
    for (const GlobalSlot& slot : layout_) slots_.push_back(instantiate(slot));
    for (size_t index = 0; index < layout_.size(); ++index) {
        if (const auto table = layout_[index].shared_table()) array_at(index)->join(*slots_[*table].as<SharedTable>());
    }
    if (context.options.has_extensions()) symbol_table_ = find_array("SYMTAB");
    if (symbol_table_ != nullptr) fill_symbol_table();
}

Globals::~Globals() {
    Heap& heap = context_.heap;
    for (size_t index = 0; index < layout_.size(); ++index) {
        if (layout_[index].role <= Role::Flexible) heap.release(slots_[index]);
    }
    for (const auto* owned : {&arrays_, &outside_texts_}) {
        for (const Value value : *owned) heap.release(value);
    }
}

Value Globals::instantiate(const GlobalSlot& slot) {
    const auto handle = [](const auto& object) { return Value::pointer(&object, 0); };
    switch (slot.role) {
    case Role::Array:
        return {arrays_.emplace_back(context_.heap.make_array(slot.is_unboxed ? Cells::Unboxed : Cells::Boxed)).payload,
                0};
    case Role::Integer: return {slot.bits, 0};
    case Role::Number: return {slot.bits, static_cast<uint64_t>(Kind::Number)};
    case Role::Text:
    case Role::TypedRegex: {
        const size_t start = constants_.size();
        constants_.append(slot.text);
        return Text::constant(constants_.view().substr(start), slot.role == Role::Text ? Kind::String : Kind::Regex)
            .with_ascii_bit(slot.bits);
    }
    case Role::SharedTable: return handle(shared_tables_.emplace_front(context_.heap.hash_seed()));
    case Role::Regex: return handle(regexes_.emplace_front(slot.text, context_.regex_environment));
    case Role::DynamicRegex: return handle(dynamic_regexes_.emplace_front());
    case Role::Replacement: return handle(replacements_.emplace_front());
    case Role::LookAhead: return handle(look_aheads_.emplace_front());
    case Role::NumberColumn: return handle(number_columns_.emplace_front(static_cast<int64_t>(slot.bits)));
    case Role::KeyColumn: return handle(key_columns_.emplace_front(static_cast<int64_t>(slot.bits)));
    case Role::RecordSearch: return handle(record_searches_.emplace_front());
    case Role::ConstantKey: return handle(constant_keys_.emplace_front(Key::of_text(Buffer(slot.text).view())));
    case Role::DeferredSums: return handle(deferred_sums_.emplace_front(context_.conversions.scanner));
    case Role::Scratch: return handle(scratch_buffers_.emplace_front());
    case Role::StandardOutput: return handle(static_cast<Buffer&>(context_.standard_output));
    default:
        return slot.is_variable() && (slot.text == "RSTART" || slot.text == "RLENGTH") ? Value::number(0) : Value();
    }
}

std::optional<size_t> Globals::find_variable(std::string_view name) const {
    for (size_t index = 0; index < layout_.size(); ++index) {
        if (layout_[index].is_variable() && layout_[index].text == name) return index;
    }
    return std::nullopt;
}

Array* Globals::find_array(std::string_view name) const {
    const std::optional<size_t> index = find_variable(name);
    return index ? array_at(*index) : nullptr;
}

Array* Globals::array_at(size_t slot) const {
    return layout_[slot].role == Role::Array ? slots_[slot].as<Array>() : nullptr;
}

Value Globals::value_of(size_t slot) const {
    const Value value = slots_[slot];
    switch (layout_[slot].role) {
    case Role::UnboxedInteger: return Value::number(static_cast<double>(static_cast<int64_t>(value.payload)));
    case Role::UnboxedNumber: return Value::number(value.as_number());
    case Role::Array: return value.as<Array>()->as_value();
    default: return (value.tag & Value::kOutsideBit) != 0 ? outside_text(value) : value;
    }
}

Value& Globals::box(size_t slot) {
    if (layout_[slot].role == Role::UnboxedInteger) slots_[slot] = value_of(slot);
    return slots_[slot];
}

void Globals::unbox(size_t slot) {
    Value& value = slots_[slot];
    if (layout_[slot].role == Role::UnboxedInteger)
        value.payload = static_cast<uint64_t>(static_cast<int64_t>(value.as_number()));
}

void Globals::assign_from_outside(std::string_view assignment) {
    const std::string_view name = assigned_name(assignment).value_or("");
    const std::string_view typed = assignment.substr(assignment.find('=') + 1);
    const bool is_regex =
        typed.size() >= 3 && typed.starts_with("@/") && typed.ends_with('/') && context_.options.has_extensions();
    const Decoded decoded = is_regex ? Decoded{std::string(typed.substr(2, typed.size() - 3)), {}}
                                     : decode_string(typed, *context_.options.dialect, context_.conversions.encoding);
    for (const Decoded::Problem& problem : decoded.problems) {
        if (problem.is_error) context_.fail(problem.message);
        context_.errors.warn_once(problem.message);
    }
    Heap& heap = context_.heap;
    const Owned value(heap, heap.copy(decoded.text, is_regex ? Kind::Regex : Kind::Input));
    if (context_.conversions.reads_tables) {
        outside_texts_.push_back(heap.keep(value.get()));
        context_.conversions.given_texts.push_back(value.get().data());
    }
    if (const auto special = find_special(name, context_.options.has_extensions())) {
        set_special(context_, *special, value.get());
        return;
    }
    if (find_named(context_.program.image.functions, name) != nullptr || is_reserved_word(name)) {
        context_.fail(concat("cannot assign to ", in_quotes(name), ", which is a function or a keyword"));
    }
    const std::optional<size_t> index = find_variable(name);
    if (!index) {
        if (symbol_table_ != nullptr) symbol_table_->set(name, value.get());
        return;
    }
    Value& slot = slots_[*index];
    const Role role = layout_[*index].role;
    if (role == Role::Array || (role == Role::Flexible && is_array(slot))) {
        context_.fail(concat("cannot assign to ", in_quotes(name), ", which is an array"));
    } else if (role == Role::Numeric) {
        const Kind kind = as_comparable_number(context_.conversions, value.get()) ? Kind::Number : Kind::Unassigned;
        slot = Value::number(to_number(context_.conversions, value.get()), kind);
        slot.tag |= Value::kOutsideBit | outside_texts_.size() << Value::kSizeShift;
        outside_texts_.push_back(heap.keep(value.get()));
    } else if (role <= Role::Flexible) {
        heap.assign(slot, value.get());
    }
}

void Globals::borrow_from(const Globals& owner, const std::vector<bool>& own_slots) {
    for (size_t index = 0; index < layout_.size(); ++index) {
        // A flexible variable may hold a counted array, so a worker that uses one has its own.
        if (layout_[index].role > Role::TypedRegex || layout_[index].role == Role::Flexible || own_slots[index])
            continue;
        if (context_.parses_lines && layout_[index].role == Role::Array && layout_[index].text == "FIELDS") continue;
        slots_[index] = borrow_across_threads(owner.slots_[index]);
    }
    for (const Value text : owner.outside_texts_) outside_texts_.push_back(borrow_across_threads(text));
    context_.conversions.given_texts = owner.context_.conversions.given_texts;
}

void Globals::fill_symbol_table() {
    for (size_t index = 0; index < layout_.size(); ++index) {
        const GlobalSlot& slot = layout_[index];
        if (!slot.is_variable() || slot.text.empty() || slot.text == "SYMTAB" || slot.text == "FUNCTAB") continue;
        symbol_table_->set(slot.text, slot.role == Role::Array
                                          ? slots_[index].as<Array>()->as_value()
                                          : Value::pointer(&slots_[index], static_cast<uint64_t>(Kind::Alias)));
    }
    symbol_table_->is_sealed = true;
    for (const SpecialVariable& special : kSpecials) symbol_table_->at_named(special.name);
}

void Globals::publish_specials() {
    // This frees only copies that are out of date, which nothing can still be borrowing; so its effects are not
    // checked.
    const checks::Scope unchecked;
    for (size_t index = 0; index < kSpecials.size(); ++index)
        symbol_table_->set(kSpecials[index].name, get_special(context_, static_cast<Special>(index)));
}

void Globals::publish_special(Key name, Value& cell, bool is_store) {
    if (name.form() > Key::kLongestShort) return;
    const std::optional<Special> special = find_special({reinterpret_cast<const char*>(&name), name.form()}, true);
    if (!special) return;
    context_.heap.assign(cell, get_special(context_, *special));
    if (is_store) stored_special_ = {*special, &cell};
}

void Globals::adopt_specials() {
    if (const auto stored = std::exchange(stored_special_, std::nullopt))
        set_special(context_, stored->first, *stored->second);
}

}  // namespace jitawk
