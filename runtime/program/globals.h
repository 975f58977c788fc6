#pragma once

#include <forward_list>

#include "runtime/array/array.h"
#include "runtime/input/look_ahead.h"
#include "runtime/program/image.h"
#include "runtime/regex/regex.h"
#include "runtime/text/replacement.h"

namespace jitawk {

class Context;

// Remembers the last regex that one place in the program made from a string.
struct DynamicRegex {
    std::shared_ptr<Regex> last;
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

    // Carries out "name=value" from the command line.
    void assign_from_outside(std::string_view assignment);
    Value outside_text(Value marker) const { return outside_texts_[marker.size()]; }

    // Makes unused variables borrowed views of another thread's, which must not change meanwhile.
    void borrow_from(const Globals& owner);

    // Keep SYMTAB's entries for the built-in variables in step with the variables.
    void publish_specials();
    void adopt_specials();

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
    std::vector<Value> published_specials_;
    Array* symbol_table_ = nullptr;
    std::forward_list<Regex> regexes_;
    std::forward_list<DynamicRegex> dynamic_regexes_;
    std::forward_list<Replacement> replacements_;
    std::forward_list<LookAhead> look_aheads_;
    std::forward_list<Buffer> scratch_buffers_;
};

// A value of another thread, in a form that never touches its reference count.
inline Value borrow_across_threads(Value value) {
    if (value.is_counted() && value.has_text()) value.tag ^= Value::kCountedBit | Value::kViewBit;
    return value;
}

}  // namespace jitawk
