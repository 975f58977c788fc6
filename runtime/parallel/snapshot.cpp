#include "runtime/parallel/snapshot.h"

#include "runtime/ops/variables.h"

namespace jitawk {
namespace {

using Role = GlobalSlot::Role;

// The tag's other bits say only how a value is stored.
uint64_t plain_tag(Value value) { return value.tag & ~(Value::kCountedBit | Value::kViewBit | Value::kAsciiBit); }

bool is_borrowed(Value value) { return value.has_text() && !value.is_counted() && !value.is_view(); }

// What an array is, besides its elements.
struct ArrayTraits {
    static ArrayTraits of(const Array& array) { return {array.role, array.json_form, array.has_lost_text_key()}; }
    void apply_to(Array& array) const {
        array.role = role;
        array.json_form = json_form;
        if (has_lost_text_key) array.note_lost_text_key();
    }

    Array::Role role;
    Array::JsonForm json_form;
    bool has_lost_text_key;
};

class SnapshotWriter {
public:
    SnapshotWriter(Context& context, std::string& bytes, size_t most_bytes, bool lends)
        : context_(context), bytes_(bytes), most_bytes_(most_bytes), lends_(lends) {}

    bool write(std::span<const uint32_t> slots) {
        bytes_.clear();
        return std::ranges::all_of(slots, [&](uint32_t slot) { return write_variable(slot); });
    }

private:
    bool write_variable(uint32_t slot) {
        const Value value = context_.globals.slots()[slot];
        put(slot);
        switch (context_.program.image.globals[slot].role) {
        case Role::Array: return write_array(*value.as<Array>());
        case Role::Boxed:
        case Role::Flexible: return write_value(value);
        case Role::Numeric: put(value); return true;
        case Role::UnboxedNumber: put(Value::number(value.as_number())); return true;
        default: put(Value{value.payload, 0}); return true;
        }
    }

    template <typename Word>
    void put(Word word) {
        bytes_.append(reinterpret_cast<const char*>(&word), sizeof word);
    }
    bool has_room(size_t size) const { return bytes_.size() + size <= most_bytes_; }

    bool write_value(Value value) {
        const bool is_copied =
            value.has_text() && !is_known_by_address(context_, value) && !(lends_ && is_borrowed(value));
        if (is_copied && !has_room(value.size())) return false;
        put(Value{is_copied || value.kind() == Kind::Array ? 0 : value.payload, plain_tag(value)});
        if (is_copied) bytes_.append(value.view());
        return value.kind() != Kind::Array || write_array(*value.as<Array>());
    }

    bool write_array(const Array& array) {
        if (!has_room((array.size() + 1) * 2 * sizeof(Value))) return false;
        put(array.size());
        put(ArrayTraits::of(array));
        Storage<Key> keys;
        array.list_keys(keys);
        return std::ranges::all_of(std::span(keys.data(), array.size()), [&](Key key) {
            const bool is_long = key.form() == Key::kLong;
            put(Key{is_long ? 0 : key.low, key.high});
            if (is_long) bytes_.append(key.long_text());
            return write_value(array.get(key));
        });
    }

    Context& context_;
    std::string& bytes_;
    size_t most_bytes_;
    bool lends_;
};

class SnapshotReader {
public:
    SnapshotReader(Context& context, std::string_view bytes) : context_(context), rest_(bytes) {}

    void run() {
        while (!rest_.empty()) {
            const auto slot = take<uint32_t>();
            Value& variable = context_.globals.slots()[slot];
            const Role role = context_.program.image.globals[slot].role;
            if (role == Role::Array) {
                read_array(*variable.as<Array>());
            } else if (role <= Role::Flexible) {
                context_.heap.release(std::exchange(variable, read_value()));
            } else {
                variable = take<Value>();
            }
        }
    }

private:
    std::string_view take_text(size_t size) { return std::exchange(rest_, rest_.substr(size)).substr(0, size); }
    template <typename Word>
    Word take() {
        return load<Word>(take_text(sizeof(Word)).data());
    }

    Value read_value() {
        const auto value = take<Value>();
        if (value.has_text() && value.payload == 0) return context_.heap.copy(take_text(value.size()), value.kind());
        if (value.kind() != Kind::Array) return value;
        const Value array = context_.heap.make_array();
        read_array(*array.as<Array>());
        return array;
    }

    void read_array(Array& array) {
        array.clear();
        auto count = take<size_t>();
        const auto traits = take<ArrayTraits>();
        for (Buffer text; count > 0; --count) {
            auto key = take<Key>();
            if (key.form() == Key::kLong) text.assign(take_text(key.long_text().size()));
            array.put(key.form() == Key::kLong ? Key::of_other_text(text.view()) : key, read_value());
        }
        traits.apply_to(array);
    }

    Context& context_;
    std::string_view rest_;
};

}  // namespace

bool save_variables(Context& context, std::span<const uint32_t> slots, std::string& bytes) {
    return SnapshotWriter(context, bytes, kLargestSnapshot, false).write(slots);
}

bool save_last_values(Context& context, std::span<const uint32_t> slots, std::string& bytes, size_t most_bytes) {
    return SnapshotWriter(context, bytes, most_bytes, true).write(slots);
}

size_t own_text(Context& context, uint32_t slot) {
    Value& variable = context.globals.slots()[slot];
    if (context.program.image.globals[slot].role != Role::Boxed || !is_borrowed(variable) ||
        is_known_by_address(context, variable))
        return 0;
    variable = context.heap.copy(variable.view(), variable.kind());
    return variable.size();
}

void restore_variables(Context& context, std::string_view bytes) {
    const checks::Scope within_no_operation;
    SnapshotReader(context, bytes).run();
}

Value copy_across_threads(Context& context, Value value, size_t& copied_bytes) {
    copied_bytes += sizeof value + (value.has_text() ? value.size() : 0);
    if (value.has_text() && is_known_by_address(context, value)) return borrow_across_threads(value);
    if (value.has_text()) return context.heap.copy(value.view(), value.kind());
    if (value.kind() != Kind::Array) return value;
    const Value copy = context.heap.make_array();
    copy_elements_across_threads(context, *value.as<Array>(), *copy.as<Array>(), copied_bytes);
    return copy;
}

void copy_elements_across_threads(Context& context, const Array& original, Array& copy, size_t& copied_bytes) {
    ops::check_stack(context);
    Storage<Key> keys;
    original.list_keys(keys);
    for (const Key key : std::span(keys.data(), original.size()))
        copy.put(key, copy_across_threads(context, original.get(key), copied_bytes));
    ArrayTraits::of(original).apply_to(copy);
}

}  // namespace jitawk
