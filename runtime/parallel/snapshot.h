// Variables as bytes, which any thread can compare or restore. Two are equal if no program can tell them apart.
#pragma once

#include <span>

#include "runtime/state/context.h"

namespace jitawk {

// Guessed variables are copied several times for each chunk, so they must be small.
inline constexpr size_t kLargestSnapshot = size_t{64} << 10;

// False if they come to more than that.
bool save_variables(Context& context, std::span<const uint32_t> slots, std::string& bytes);
// With another limit. A text that the worker has borrowed goes by its address, however long it is. So once the scalars
// are restored, and before the shift ends, they need own_text().
bool save_last_values(Context& context, std::span<const uint32_t> slots, std::string& bytes, size_t most_bytes);
// Returns how many bytes it copied.
size_t own_text(Context& context, uint32_t slot);
void restore_variables(Context& context, std::string_view bytes);

// A copy of another thread's value that shares nothing with it. Owned.
Value copy_across_threads(Context& context, Value value, size_t& copied_bytes);

// Whether a text that is not counted must stay where it is, since the runtime knows it by its address.
inline bool is_known_by_address(const Context& context, Value text) {
    return std::ranges::count(context.conversions.given_texts, text.data()) > 0;
}

// Likewise into an empty array.
void copy_elements_across_threads(Context& context, const Array& original, Array& copy, size_t& copied_bytes);

}  // namespace jitawk
