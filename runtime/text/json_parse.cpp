#include "runtime/support/strings.h"
#include "runtime/text/encoding.h"
#include "runtime/text/json.h"

namespace jitawk {
namespace {

// The scans below may run into the padding. Each value's end is then checked against the text's.
class Parser {
public:
    Parser(std::string_view text, Storage<JsonNode>& nodes) : start_(text.data()), end_(text.end()), nodes_(nodes) {}

    std::optional<JsonFault> run() {
        const char* at = parse_values(start_);
        if (at != nullptr && skip_blanks(at) < end_) at = fail(skip_blanks(at), "more text follows the value");
        if (at != nullptr) return std::nullopt;
        return fault_;
    }

    // Returns what follows it, or null.
    [[gnu::always_inline]] const char* take_scalar(const char* at, JsonNode& node) {
        return at < end_ ? parse_scalar(at, node) : nullptr;
    }

private:
    static constexpr uint32_t kOutside = ~uint32_t{0};

    [[gnu::cold]] const char* fail(const char* at, std::string_view problem) {
        fault_ = {offset_of(std::min(at, end_)), at >= end_ ? "the text ends too soon" : problem};
        return nullptr;
    }
    uint32_t offset_of(const char* at) const { return static_cast<uint32_t>(at - start_); }

    const char* skip_blanks(const char* at) const {
        while (*at <= ' ' && at < end_ && (*at == ' ' || *at == '\t' || *at == '\r' || *at == '\n')) [[unlikely]]
            ++at;
        return at;
    }

    // One loop for all depths. While a container is open, its span holds its parent's number.
    [[gnu::always_inline]] const char* parse_values(const char* at) {
        uint32_t count = 0;
        uint32_t open = kOutside;
        size_t depth = 0;
        bool is_in_object = false;
        do {
            if (count == nodes_.capacity()) [[unlikely]]
                nodes_.reserve(2 * size_t{count} + 64);
            JsonNode& node = nodes_[count++];
            if (is_in_object) at = parse_name(skip_blanks(at), node);
            if (at == nullptr) return nullptr;
            at = skip_blanks(at);
            if (at >= end_) return fail(at, "");
            if ((*at | 0x20) == '{') {
                if (++depth > JsonIndex::kDeepest) return fail(at, "values are nested over 1,000 deep");
                is_in_object = *at == '{';
                node.type = is_in_object ? JsonType::Object : JsonType::Array;
                node.begin = offset_of(at);
                node.span = std::exchange(open, count - 1);
                at = skip_blanks(at + 1);
                if (*at != (is_in_object ? '}' : ']')) continue;
            } else {
                at = parse_scalar(at, node);
                if (at == nullptr) return nullptr;
            }
            for (; depth > 0; --depth) {
                at = skip_blanks(at);
                if (*at == ',' && at < end_) break;
                if (*at != (is_in_object ? '}' : ']') || at >= end_)
                    return fail(at, is_in_object ? "expected ',' or '}'" : "expected ',' or ']'");
                JsonNode& closed = nodes_[open];
                closed.size = offset_of(++at) - closed.begin;
                open = std::exchange(closed.span, count - open);
                is_in_object = open != kOutside && nodes_[open].type == JsonType::Object;
            }
            if (depth > 0) ++at;
        } while (depth > 0);
        return at;
    }

    // Returns what follows the colon.
    [[gnu::always_inline]] const char* parse_name(const char* at, JsonNode& node) {
        if (*at != '"' || at >= end_) return fail(at, "expected a name in quotes");
        node.is_name_escaped = false;
        const char* close = find_closing_quote(at + 1, node.is_name_escaped);
        if (close == nullptr) return nullptr;
        node.name_begin = offset_of(at + 1);
        node.name_size = static_cast<uint32_t>(close - at - 1);
        at = skip_blanks(close + 1);
        return *at == ':' && at < end_ ? at + 1 : fail(at, "expected ':'");
    }

    [[gnu::always_inline]] const char* parse_scalar(const char* at, JsonNode& node) {
        node.span = 1;
        if (*at == '"') {
            bool is_escaped = false;
            const char* close = find_closing_quote(++at, is_escaped);
            if (close == nullptr) return nullptr;
            node.type = is_escaped ? JsonType::EscapedString : JsonType::String;
            node.begin = offset_of(at);
            node.size = static_cast<uint32_t>(close - at);
            return close + 1;
        }
        node.type = JsonType::Number;
        const char* after = *at > '9' ? parse_word(at, node) : parse_number(at);
        if (after == nullptr) after = parse_not_finite(at, node);
        if (after == nullptr) return nullptr;
        node.begin = offset_of(at);
        node.size = static_cast<uint32_t>(after - at);
        return after;
    }

    const char* parse_word(const char* at, JsonNode& node) {
        const std::string_view rest(at, end_);
        node.type = *at == 't' ? JsonType::True : *at == 'f' ? JsonType::False : JsonType::Null;
        if (rest.starts_with("true") || rest.starts_with("null")) return at + 4;
        return rest.starts_with("false") ? at + 5 : fail(at, "expected a value");
    }

    // Otherwise the fault stays what it was.
    [[gnu::cold]] const char* parse_not_finite(const char* at, JsonNode& node) const {
        const std::string_view rest(at, end_);
        node.type = JsonType::NotFinite;
        for (const std::string_view word : kNotFinite) {
            if (rest.starts_with(word)) return at + word.size();
        }
        return nullptr;
    }

    // At least one.
    [[gnu::always_inline]] const char* skip_digits(const char* at, std::string_view problem) {
        const char* after = at;
        for (size_t run = kLaneBytes; run == kLaneBytes && after < end_; after += run)
            run = static_cast<size_t>(std::countr_one(lane_mask(load<ByteLane>(after) - '0' < 10)));
        return after == at ? fail(at, problem) : std::min(after, end_);
    }

    [[gnu::always_inline]] const char* parse_number(const char* at) {
        const char* digits = at + (*at == '-' ? 1 : 0);
        at = skip_digits(digits, digits == at ? "expected a value" : "expected a digit");
        if (at != nullptr && *digits == '0' && at > digits + 1) return fail(digits, "a number begins with 0");
        if (at != nullptr && *at == '.' && at < end_) at = skip_digits(at + 1, "expected a digit");
        if (at != nullptr && (*at | 0x20) == 'e' && at < end_) [[unlikely]]
            at = skip_digits(at + (at[1] == '+' || at[1] == '-' ? 2 : 1), "expected a digit");
        return at;
    }

    [[gnu::always_inline]] const char* find_closing_quote(const char* at, bool& is_escaped) {
        using SignedLane = int8_t __attribute__((vector_size(kLaneBytes)));
        while (true) {
            // As signed bytes, those outside ASCII are below the space too.
            const auto lane = load<SignedLane>(at);
            const uint32_t stops = lane_mask((lane == '"') | (lane == '\\') | (lane < ' '));
            if (stops == 0) {
                at += kLaneBytes;
                if (at < end_) continue;
            } else {
                at += std::countr_zero(stops);
            }
            if (at >= end_) return fail(at, "");
            if (*at == '"') [[likely]]
                return at;
            is_escaped |= *at == '\\';
            at = skip_odd_character(at);
            if (at == nullptr) return nullptr;
        }
    }

    [[gnu::noinline]] const char* skip_odd_character(const char* at) {
        const std::string_view rest(at, end_);
        if (!is_ascii(*at)) {
            const Character character = decode_multibyte(rest);
            return character.code < kInvalidByte ? at + character.size : fail(at, "a string is not UTF-8");
        }
        if (*at != '\\') return fail(at, "a string holds a control character");
        if (rest.size() > 1 && contains("\"\\/bfnrt", rest[1])) return at + 2;
        const auto is_hexadecimal = [](char byte) { return digit_value(byte) < 16; };
        const bool is_code =
            rest.size() > 5 && rest[1] == 'u' && std::ranges::all_of(rest.substr(2, 4), is_hexadecimal);
        return is_code ? at + 6 : fail(at, "invalid escape");
    }

    const char* const start_;
    const char* const end_;
    Storage<JsonNode>& nodes_;
    JsonFault fault_{};
};

}  // namespace

// Where shapes keep changing, they are tried less and less often.
std::optional<JsonFault> JsonIndex::parse(std::string_view text) {
    constexpr uint64_t kMostMisses = 8;
    if (!steps_.empty() && follow_shape(text)) [[likely]] {
        checks::took(Optimisation::JsonShapes);
        misses_ = 0;
        return std::nullopt;
    }
    if (!steps_.empty()) pause_ = (uint64_t{1} << (misses_ = std::min(misses_ + 1, kMostMisses))) / 4;
    steps_.clear();
    ++edition_;
    const std::optional<JsonFault> fault = Parser(text, nodes_).run();
    if (pause_ > 0) {
        --pause_;
    } else if (!fault) {
        learn_shape(text);
    }
    return fault;
}

void JsonIndex::learn_shape(std::string_view text) {
    shape_.assign(text);
    brackets_.clear();
    uint32_t position = 0;
    for (uint32_t number = 0; number < root().span; ++number) {
        const JsonNode& node = nodes_[number];
        const auto step = static_cast<uint32_t>(steps_.size());
        if (node.is_container()) {
            brackets_.push_back({number, node.begin, node.begin + node.size, step, step});
            continue;
        }
        const uint32_t quote = node.type >= JsonType::String ? 1 : 0;
        steps_.push_back({position, node.begin - quote - position, number});
        position = node.begin + node.size + quote;
    }
    steps_.push_back({position, static_cast<uint32_t>(text.size()) - position, 0});
    for (Brackets& brackets : brackets_) {
        const auto after = std::ranges::lower_bound(steps_, brackets.end, {}, &Step::gap_begin);
        brackets.last_step = static_cast<uint32_t>(after - steps_.begin() - 1);
    }
}

bool JsonIndex::follow_shape(std::string_view text) {
    Parser parser(text, nodes_);
    const char* const shape = shape_.data();
    JsonNode* const nodes = nodes_.data();
    const char* at = text.data();
    for (Step *step = steps_.data(), *const last = &steps_.back();; ++step) {
        if (step->gap_size > text.end() - at || !begin_alike(at, shape + step->gap_begin, step->gap_size)) return false;
        step->shift = static_cast<uint32_t>(at - text.data()) - step->gap_begin;
        at += step->gap_size;
        if (step == last) break;
        at = parser.take_scalar(at, nodes[step->node]);
        if (at == nullptr) return false;
    }
    for (const Brackets& brackets : brackets_) {
        JsonNode& node = nodes[brackets.node];
        node.begin = brackets.begin + steps_[brackets.first_step].shift;
        node.size = brackets.end + steps_[brackets.last_step].shift - node.begin;
    }
    return at == text.end();
}

}  // namespace jitawk
