// Checks JSON text as RFC 8259 has it, with NaN and Infinity, and lists its values. Nothing is converted until it is
// asked for.
//
// The lines of a log mostly have one shape: the same bytes between their scalars. So an index remembers a text's shape,
// and for the next text only compares those bytes and checks the scalars. Names and nesting then stay as they are.
#pragma once

#include <optional>
#include <span>
#include <vector>

#include "runtime/support/buffer.h"

namespace jitawk {

struct JsonFault {
    size_t offset;
    std::string_view problem;
};

// NotFinite is NaN, Infinity or -Infinity, as Python writes them.
enum class JsonType : uint8_t { Null, False, True, NotFinite, Number, String, EscapedString, Array, Object };

// Offsets are into the text, and leave out a string's quotes.
struct JsonNode {
    bool is_container() const { return type >= JsonType::Array; }
    // What follows its own members or items, which come straight after it.
    const JsonNode* after() const { return this + span; }

    uint32_t name_begin;  // Of a member.
    uint32_t name_size;
    uint32_t begin;
    uint32_t size;
    uint32_t span;
    JsonType type;
    bool is_name_escaped;
};

class JsonIndex {
public:
    static constexpr size_t kDeepest = 1000;

    explicit JsonIndex(bool keeps_shapes = false) : pause_(keeps_shapes ? 0 : ~uint64_t{0}) {}

    // `text` must be padded.
    std::optional<JsonFault> parse(std::string_view text);
    const JsonNode& root() const { return nodes_[0]; }
    // What the names' offsets are into, given the text that was parsed.
    std::string_view names(std::string_view text) const { return steps_.empty() ? text : shape_.view(); }
    // Changes whenever the names or the nesting may have.
    uint64_t edition() const { return edition_; }

private:
    // The bytes of the shape before a scalar. The last step has those after them all, and no scalar.
    struct Step {
        uint32_t gap_begin;
        uint32_t gap_size;
        uint32_t node;
        uint32_t shift = 0;  // How much later the gap is in the text at hand.
    };
    // A container's brackets, as they are in the shape, and the steps whose gaps hold them.
    struct Brackets {
        uint32_t node;
        uint32_t begin;
        uint32_t end;
        uint32_t first_step;
        uint32_t last_step;
    };

    void learn_shape(std::string_view text);
    bool follow_shape(std::string_view text);

    Storage<JsonNode> nodes_;
    uint64_t edition_ = 0;
    Buffer shape_;
    std::vector<Step> steps_;
    std::vector<Brackets> brackets_;
    uint64_t pause_;       // Texts to parse before another shape is learnt.
    uint64_t misses_ = 0;  // Since a shape was last followed.
};

// Of the inside of a valid string. The result is never longer; half of a surrogate pair becomes U+FFFD.
char* unescape_json(std::string_view text, char* target);

// With its quotes. A byte that is not part of valid UTF-8 becomes U+FFFD.
void append_json_string(Buffer& target, std::string_view text);

bool is_json_number(std::string_view text);

inline constexpr std::string_view kNotFinite[] = {"NaN", "Infinity", "-Infinity"};
// Of a value that is NotFinite: the text that awk reads as that number. It is padded, and lasts.
std::string_view spell_not_finite(std::string_view json);

// Valid JSON, without the blanks between its parts.
void append_compact_json(Buffer& target, std::string_view json);

}  // namespace jitawk
