// What one node of an expression does by itself, in the order in which it is done.
//
//     total[$1] += price      evaluates `price`, evaluates `$1`, and updates a part of `total`
//
// All the analyses for threads see expressions through this, so they agree.
#pragma once

#include "codegen/analysis/shapes.h"

namespace jitawk {

// A variable's number, or one of these.
using Resource = uint32_t;
inline constexpr Resource kRecordResource = ast::kNone - 1;
inline constexpr Resource kPositionResource = ast::kNone - 2;  // In the input, and in range patterns.
inline constexpr Resource kCalendarResource = ast::kNone - 3;  // mktime() remembers its last call.

inline bool is_variable(Resource resource) { return resource < kCalendarResource; }

struct Touch {
    enum class Use : uint8_t {
        Read,
        Update,   // Reads and writes.
        Change,   // Writes a part of it, or perhaps nothing.
        Replace,  // Writes all of it.
    };

    bool reads() const { return use <= Use::Update; }
    bool writes() const { return use != Use::Read; }

    Resource resource;
    Use use;
    const ast::Expression* place = nullptr;  // What names it, if anything does.
};

// Whether its first operand is an array, and the rest are subscripts.
inline bool is_subscripted(const ast::Expression& node) {
    using enum ast::Expression::Kind;
    return node.is(Element) || node.is(In) || node.is(Erase);
}

// The variable that an element belongs to, at any depth; or the expression itself.
inline const ast::Expression& root_of(const ast::Expression& place) {
    return is_subscripted(place) ? root_of(place[0]) : place;
}

inline uint32_t variable_of(const ast::Expression& place) { return root_of(place).symbol; }

inline uint32_t depth_of(const ast::Expression& place) {
    return is_subscripted(place) && place.operands.size() > 1 ? 1 + depth_of(place[0])
           : is_subscripted(place)                            ? depth_of(place[0])
                                                              : 0;
}

// The part of a place that has its first subscripts. Its depth must not be zero.
inline const ast::Expression& first_level_of(const ast::Expression& place) {
    return is_subscripted(place[0]) ? first_level_of(place[0]) : place;
}

// Whether two subscripted places are written with the same last subscripts.
inline bool has_same_last_subscripts(const ast::Expression& one, const ast::Expression& other) {
    const auto are_same = [](const ast::Expression* first, const ast::Expression* second) {
        return ast::is_same(*first, *second);
    };
    return std::ranges::equal(one.operands.subspan(1), other.operands.subspan(1), are_same);
}

inline bool mentions_variable(const ast::Expression& node, uint32_t variable) {
    if (node.is(ast::Expression::Kind::Variable)) return node.symbol == variable;
    return std::ranges::any_of(node.operands,
                               [&](const ast::Expression* one) { return mentions_variable(*one, variable); });
}

inline bool is_constant(const ast::Expression& node) {
    using enum ast::Expression::Kind;
    return node.is(Number) || node.is(String) || node.is(TypedRegex) || node.is(ColumnNumber);
}

class Anatomy {
public:
    using Expression = ast::Expression;
    using VisitValue = std::function<void(const Expression&)>;
    using VisitTouch = std::function<void(Touch)>;

    Anatomy(const ast::Program& program, const Shapes& shapes);

    // Calls the first for each operand whose value the node needs, and the second for each resource that it touches
    // itself. What a called function does is not included.
    void take_apart(const Expression& node, const VisitValue& visit_value, const VisitTouch& visit_touch) const;

    void for_each_value(const Expression& node, const VisitValue& visit) const {
        take_apart(node, visit, [](Touch) {});
    }
    void for_each_touch(const Expression& node, const VisitTouch& visit) const {
        take_apart(node, [](const Expression&) {}, visit);
    }
    // Of the node and all within it.
    void for_each_touch_within(const Expression& node,
                               const std::function<void(const Expression&, Touch)>& visit) const;

    // Whether anything after BEGIN can tell which keys an array has, and so that reading an element has created it.
    bool is_watched(uint32_t variable) const { return is_watched_class_[shapes_.class_of[variable]]; }
    // Arrays that may be the same one have the same name here.
    Resource alias_of(Resource resource) const {
        return is_variable(resource) && shapes_.of[resource] != Shape::Scalar ? shapes_.class_of[resource] : resource;
    }

private:
    class Walk;

    void find_watched_classes();

    const ast::Program& program_;
    const Shapes& shapes_;
    uint32_t field_names_ = ast::kNone;  // FIELDS, where the input fills it.
    std::vector<bool> is_watched_class_;
};

}  // namespace jitawk
