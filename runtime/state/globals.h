#pragma once

#include <forward_list>

#include "runtime/program/image.h"
#include "runtime/program/specials.h"
#include "runtime/regex/regex.h"
#include "runtime/state/columns.h"
#include "runtime/state/record_search.h"
#include "runtime/state/scout.h"
#include "runtime/text/replacement.h"
#include "runtime/value/array.h"
#include "runtime/value/deferred_sums.h"

namespace jitawk {

class Context;

// Remembers the last regex that one place in the program made from a string.
struct DynamicRegex {
    std::shared_ptr<Regex> last;
};

// A short constant subscript, and where in its table one place in the program last found it.
struct ConstantKey {
    Key key;
    uint32_t row = 0;
};

// One thread's global area, laid out as the image says, and the objects that its handles point to.
class Globals {
public:
    explicit Globals(Context& context);
    Globals(const Globals&) = delete;
    Globals& operator=(const Globals&) = delete;
    ~Globals();

    Value* slots() { return slots_.data(); }

    // Null if the program has no such array.
    Array* find_array(std::string_view name) const;
    // Null if that slot is not an array's.
    Array* array_at(size_t slot) const;

    // A variable, however it is kept. Borrowed.
    Value value_of(size_t slot) const;
    // Makes a scalar's slot a Value that can be changed, until unbox().
    Value& box(size_t slot);
    void unbox(size_t slot);

    // Carries out "name=value" from the command line.
    void assign_from_outside(std::string_view assignment);
    // The text that the command line gave a numeric variable. `marker` is its value, whose size bits number the texts.
    Value outside_text(Value marker) const { return outside_texts_[marker.size()]; }

    // For a new worker: makes its constants, and its variables but those in `own_slots`, borrowed views of the main
    // thread's, which must not change meanwhile.
    void borrow_from(const Globals& owner, const std::vector<bool>& own_slots);

    bool is_symbol_table(const Array& array) const { return &array == symbol_table_; }
    // SYMTAB's entries for the built-in variables are copies, which these keep in step.
    void publish_specials();                                     // Refreshes them all.
    void publish_special(Key name, Value& cell, bool is_store);  // Refreshes one that is about to be used.
    void adopt_specials();  // After a store to that one, assigns the real variable.

private:
    Value instantiate(const GlobalSlot& slot);
    std::optional<size_t> find_variable(std::string_view name) const;
    void fill_symbol_table();

    Context& context_;
    const std::vector<GlobalSlot>& layout_;
    std::vector<Value> slots_;
    Buffer constants_;
    std::vector<Value> arrays_;
    std::vector<Value> outside_texts_;
    std::optional<std::pair<Special, Value*>> stored_special_;
    Array* symbol_table_ = nullptr;
    std::forward_list<SharedTable> shared_tables_;
    std::forward_list<Regex> regexes_;
    std::forward_list<DynamicRegex> dynamic_regexes_;
    std::forward_list<Replacement> replacements_;
    std::forward_list<LookAhead> look_aheads_;
    std::forward_list<NumberColumn> number_columns_;
    std::forward_list<KeyColumn> key_columns_;
    std::forward_list<RecordSearch> record_searches_;
    std::forward_list<ConstantKey> constant_keys_;
    std::forward_list<DeferredSums> deferred_sums_;
    std::forward_list<Buffer> scratch_buffers_;
};

// A value of another thread, in a form that never touches its reference count. It outlives the worker unchanged,
// so there it is a constant: keeping it copies nothing, and what is learnt of it stays true.
inline Value borrow_across_threads(Value value) {
    if (value.has_text()) value.tag &= ~Value::kCountedBit;
    return value;
}

}  // namespace jitawk
