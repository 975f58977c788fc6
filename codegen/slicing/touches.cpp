#include "codegen/slicing/touches.h"

namespace jitawk {

class Anatomy::Walk {
public:
    Walk(const Anatomy& anatomy, const VisitValue& visit_value, const VisitTouch& visit_touch)
        : anatomy_(anatomy), value_(visit_value), touch_(visit_touch) {}

    void run(const Expression& node) const {
        switch (node.kind) {
        case Kind::Regex: return touch_({kRecordResource, Use::Read});
        case Kind::Variable:
        case Kind::Special:
        case Kind::Field:
        case Kind::Element:
        case Kind::In: return place(node, Use::Read);
        case Kind::Erase: return place(node, depth_of(node) == 0 ? Use::Replace : Use::Change);
        case Kind::Assign:
            value_(node[1]);
            return place(node[0], node.operation == ast::Operator::None ? Use::Replace : Use::Update);
        case Kind::PostIncrement: return place(node[0], Use::Update);
        case Kind::Keys: place(node[1], Use::Read); return place(node[0], Use::Change);
        case Kind::Match: value_(node[0]); return pattern(node[1]);
        case Kind::Call:
            // A callee may change a subarray.
            for (const Expression* operand : node.operands)
                argument(*operand, operand->is(Kind::Element) ? Use::Update : Use::Read);
            return;
        case Kind::BuiltinCall: return builtin(node);
        case Kind::GetlineMain:
            touch_({kPositionResource, Use::Update});
            return node.operands.empty() ? touch_({kRecordResource, Use::Change}) : place(node[0], Use::Change);
        case Kind::Range: touch_({kPositionResource, Use::Update}); break;
        default: break;
        }
        for (const Expression* operand : node.operands) value_(*operand);
    }

private:
    using Kind = Expression::Kind;
    using Use = Touch::Use;

    void subscripts(const Expression& node) const {
        if (node.is(Kind::Field))
            return node.is_column() ? void() : value_(node.is_named_column() ? node[0][0] : node[0]);
        if (!is_subscripted(node)) return;
        subscripts(node[0]);
        for (const Expression* operand : node.operands.subspan(1)) value_(*operand);
    }

    void place(const Expression& node, Use use) const {
        subscripts(node);
        const Expression& root = root_of(node);
        const bool is_part = node.is(Kind::Element) || !root.is(Kind::Variable);
        if (use == Use::Replace && is_part) use = Use::Change;
        // Any use may settle whether it is an array.
        if (root.is(Kind::Variable) && anatomy_.shapes_.is_flexible(root) &&
            anatomy_.program_.variables[root.symbol].is_global())
            use = Use::Update;
        // It fails if the element is an array.
        if (use == Use::Change && depth_of(node) > 0 && anatomy_.shapes_.has_flexible_elements(root)) use = Use::Update;
        if (root.is(Kind::Variable)) {
            touch_({root.symbol, use, &node});
            if (root.symbol == anatomy_.field_names_) touch_({kRecordResource, Use::Read});
        } else if (root.is(Kind::Field) || root.is_special(Special::NF)) {
            touch_({kRecordResource, use, &node});
        } else if (root.is_special(Special::NR) || root.is_special(Special::FNR) ||
                   root.is_special(Special::FILENAME) || root.is_special(Special::ARGIND)) {
            touch_({kPositionResource, use, &node});
        } else if (root.is_special(Special::OFS) && use != Use::Read) {
            touch_({kRecordResource, Use::Change});  // It is rebuilt.
        }
    }

    void pattern(const Expression& operand) const {
        if (!operand.is(Kind::Regex)) value_(operand);
    }

    // What may be an array is passed by reference.
    void argument(const Expression& operand, Use use) const {
        const Shapes& shapes = anatomy_.shapes_;
        shapes.is_array(operand) || shapes.is_flexible(operand) ? place(operand, use) : value_(operand);
    }

    void builtin(const Expression& call) const {
        const Builtin& builtin = call.builtin();
        for (size_t index = 0; index < call.operands.size(); ++index) {
            const char mode = builtin.mode(index);
            if (mode == 'r') pattern(call[index]);
            if (mode == 's' || (mode == 'l' && call.target() == nullptr)) value_(call[index]);
            if (mode == 'x') argument(call[index], Use::Read);
            if (mode == 'a' && !builtin.fills(index))
                place(call[index], call.operands.size() == 1 ? Use::Update : Use::Read);
        }
        for (size_t index = 0; index < call.operands.size(); ++index) {
            if (builtin.fills(index)) place(call[index], Use::Replace);
        }
        if (call.target() != nullptr) place(*call.target(), Use::Update);
        if (builtin.has(Builtin::kReadsZone) && !builtin.has(Builtin::kFormatsDate))
            touch_({kCalendarResource, Use::Update});
        if (!builtin.has(Builtin::kSetsMatch)) return;
        for (const std::string_view name : {"RSTART", "RLENGTH"})
            touch_({anatomy_.program_.find_global(name), Use::Replace});
    }

    const Anatomy& anatomy_;
    const VisitValue& value_;
    const VisitTouch& touch_;
};

Anatomy::Anatomy(const ast::Program& program, const Shapes& shapes)
    : program_(program), shapes_(shapes), is_watched_class_(program.variables.size()) {
    const uint32_t names = program.find_global("FIELDS");
    if (names != ast::kNone && shapes.is_built_in_array[names]) field_names_ = names;
    find_watched_classes();
}

void Anatomy::take_apart(const Expression& node, const VisitValue& visit_value, const VisitTouch& visit_touch) const {
    Walk(*this, visit_value, visit_touch).run(node);
}

void Anatomy::for_each_touch_within(const Expression& node,
                                    const std::function<void(const Expression&, Touch)>& visit) const {
    take_apart(
        node, [&](const Expression& operand) { for_each_touch_within(operand, visit); },
        [&](Touch touch) { visit(node, touch); });
}

void Anatomy::find_watched_classes() {
    using Kind = Expression::Kind;
    const auto watch = [&](const Expression& array) {
        const Expression& root = root_of(array);
        if (root.is(Kind::Variable)) is_watched_class_[shapes_.class_of[root.symbol]] = true;
    };
    const auto search = [&](const ast::Statement& statement) {
        if (statement.is(ast::Statement::Kind::ForIn)) watch(*statement.arguments[1]);
        ast::for_each_own_expression(statement, [&](const Expression& one) {
            if (one.is(Kind::In)) watch(one[0]);
            for (size_t index = 0;
                 (one.is(Kind::BuiltinCall) || one.is(Kind::IndirectCall)) && index < one.operands.size(); ++index) {
                if (one[index].is(Kind::Variable) && (one.is(Kind::IndirectCall) || !one.builtin().fills(index)))
                    watch(one[index]);
            }
        });
    };
    for (const FixedUnit unit : {kMainUnit, kEndUnit, kBeginFileUnit, kEndFileUnit}) {
        for (const ast::Statement* rule : program_.rules[unit]) ast::for_each_statement(*rule, search);
    }
    for (const ast::Function& function : program_.functions) {
        if (function.body != nullptr) ast::for_each_statement(*function.body, search);
    }
    // The runtime looks at the built-in ones, and a read may decide whether an element is an array.
    for (uint32_t variable = 0; variable < program_.variables.size(); ++variable) {
        const uint32_t group = shapes_.class_of[variable];
        if (shapes_.is_built_in_array[variable] || shapes_.is_nested[group]) is_watched_class_[group] = true;
    }
}

}  // namespace jitawk
