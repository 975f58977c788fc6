// It walks the code in the order of running, into each call, until nothing more is learnt. What it notes of a node
// holds for every call, since a function is sliced once for all its callers.
#include "codegen/slicing/dependences.h"

namespace jitawk {
namespace {

using ast::Expression;
using ast::Statement;
using Kind = Expression::Kind;

// What is known at one point of the code. A jump is taken to fall through as well, which is safe.
struct Flow {
    enum Jump : uint8_t { kNext, kReturn, kBreak, kContinue };

    Origins value_of(Resource resource) const {
        const auto found = values.find(resource);
        return found == values.end() ? Origins() : found->second;
    }
    void join_values(const Flow& other) {
        for (const auto& [resource, origins] : other.values) values[resource] |= origins;
    }
    void join(const Flow& other) {
        join_values(other);
        for (size_t jump = 0; jump < jumps.size(); ++jump) jumps[jump] |= other.jumps[jump];
    }
    // Marks those accesses wherever they appear.
    void mark(Origins::Set accesses, Origins::Set Origins::* marks) {
        for (auto& [resource, origins] : values) origins.*marks |= origins.all & accesses;
        for (Origins& origins : jumps) origins.*marks |= origins.all & accesses;
    }
    bool operator==(const Flow&) const = default;

    std::map<Resource, Origins> values;  // Only those that depend on something.
    std::array<Origins, 4> jumps;        // What decides whether a jump of each kind has been taken.
};

class DependenceFinder {
public:
    DependenceFinder(const Facts& facts, const WorkerCode& code, const SharingPlan& sharing)
        : facts_(facts), code_(code), sharing_(sharing) {}

    Dependences run() {
        for (has_learnt_ = std::ranges::count(sharing_.of, Sharing::Sharded) > 0; has_learnt_ && !result_.obstacle;) {
            has_learnt_ = false;
            flow_ = {};
            visit(*code_.rules);
        }
        return std::move(result_);
    }

private:
    void refuse(Position position, std::string reason) {
        if (!result_.obstacle) result_.obstacle = {position.line, std::move(reason)};
    }

    Origins learn(Origins& known, const Origins& added) {
        has_learnt_ |= (known | added) != known;
        return known |= added;
    }

    Origins control() const {
        Origins origins = conditions_;
        for (const Origins& jump : flow_.jumps) origins |= jump;
        return origins;
    }

    // Runs `work` only where the condition decides so.
    void under(const Origins& condition, const auto& work) {
        const Origins outer = std::exchange(conditions_, conditions_ | condition);
        work();
        conditions_ = outer;
    }

    void either(const Origins& condition, const auto& first, const auto& second) {
        Flow other = flow_;
        under(condition, first);
        std::swap(other, flow_);
        under(condition, second);
        flow_.join(other);
    }

    void visit(const Statement& statement) {
        using enum Statement::Kind;
        constexpr size_t kMostSteps = 200'000;
        if (++steps_ > kMostSteps) refuse(statement.position, "the rules are too intricate to take apart");
        if (result_.obstacle) return;
        const Statement* const outer = std::exchange(statement_, &statement);
        under(learn(result_.controls[&statement], control()), [&] {
            if (statement.is(Loop) || statement.is(DoWhile) || statement.is(ForIn)) return visit_loop(statement);
            Origins own;
            for_each_root(statement, [&](const Expression& root) { own |= value(root); });
            if (statement.is(If))
                return either(
                    own, [&] { visit(*statement.children[0]); }, [&] { visit_all(statement.children.subspan(1)); });
            if (statement.is(Switch)) return visit_switch(statement, own);
            if (statement.kind >= Break) return jump(statement, own);
            visit_all(statement.children);
        });
        statement_ = outer;
    }

    void visit_all(std::span<Statement* const> statements) {
        for (const Statement* statement : statements) visit(*statement);
    }

    void jump(const Statement& statement, const Origins& value) {
        using enum Statement::Kind;
        const Flow::Jump kind = statement.is(Break)      ? Flow::kBreak
                                : statement.is(Continue) ? Flow::kContinue
                                : statement.is(Return)   ? Flow::kReturn
                                                         : Flow::kNext;
        flow_.jumps[kind] |= control();
        if (kind == Flow::kBreak) broken_.join_values(flow_);
        if (kind == Flow::kContinue) continued_.join_values(flow_);
        if (kind == Flow::kReturn) returned_.join_values(flow_);
        if (kind == Flow::kReturn) result_of_call_ |= value | control();
    }

    // The jumps of that kind within `work` arrive at its end.
    void catch_jumps(Flow::Jump kind, Flow& arrivals, const auto& work) {
        Flow outer_arrivals = std::exchange(arrivals, {});
        const Origins outer = std::exchange(flow_.jumps[kind], {});
        under(outer, work);
        flow_.join_values(std::exchange(arrivals, std::move(outer_arrivals)));
        flow_.jumps[kind] = outer;
    }

    void visit_switch(const Statement& statement, const Origins& subject) {
        catch_jumps(Flow::kBreak, broken_, [&] {
            for (const Statement* choice : statement.children) either(subject, [&] { visit(*choice); }, [] {});
        });
    }

    // Whatever decides how often a loop goes round decides about all of it.
    void visit_loop(const Statement& loop) {
        const Origins::Set outer_visited = std::exchange(visited_, {});
        catch_jumps(Flow::kBreak, broken_, [&] {
            for (Flow before; !result_.obstacle;) {
                before = flow_;
                const Origins known = result_.controls[&loop];
                under(known, [&] { go_round(loop); });
                flow_.mark(visited_, &Origins::looped);
                flow_.join(before);
                Origins rounds = control() | (loop.expression != nullptr ? result_.of(*loop.expression) : Origins());
                rounds.looped |= rounds.all & visited_;
                if (learn(result_.controls[&loop], rounds) == known && flow_ == before) return;
            }
        });
        visited_ |= outer_visited;
    }

    void go_round(const Statement& loop) {
        const auto test = [&] {
            if (loop.expression != nullptr) value(*loop.expression);
            broken_.join_values(flow_);
        };
        if (!loop.is(Statement::Kind::DoWhile)) test();
        catch_jumps(Flow::kContinue, continued_, [&] { visit(*loop.children[0]); });
        visit_all(loop.children.subspan(1));
        if (loop.is(Statement::Kind::DoWhile)) test();
    }

    Origins value(const Expression& node) {
        Origins origins;
        const auto add = [&](const Expression& operand) { origins |= value(operand); };
        if (node.is(Kind::And) || node.is(Kind::Or) || node.is(Kind::Conditional)) {
            add(node[0]);
            either(
                Origins(origins), [&] { add(node[1]); },
                [&] {
                    if (node.is(Kind::Conditional)) add(node[2]);
                });
            return learn(result_.values[node.id], origins);
        }
        std::vector<Touch> touches;
        // Either half of a range pattern may be skipped.
        const auto add_perhaps = [&](const Expression& operand) { either({}, [&] { add(operand); }, [] {}); };
        facts_.anatomy.take_apart(node, node.is(Kind::Range) ? Anatomy::VisitValue(add_perhaps) : add,
                                  [&](Touch touch) { touches.push_back(touch); });
        for (const Touch touch : touches) {
            if (touch.reads()) origins |= flow_.value_of(facts_.anatomy.alias_of(touch.resource));
        }
        origins |= access(node, touches, origins);
        if (node.is(Kind::Call) && !sharing_.functions[node.symbol].is_closed) origins |= call(node);
        origins = learn(result_.values[node.id], origins);
        for (const Touch touch : touches) {
            if (touch.writes() || creates_visibly(facts_, sharing_, node, touch))
                write(node, touch, origins | control());
        }
        return origins;
    }

    // The accesses of one node depend on each other.
    Origins access(const Expression& node, std::span<const Touch> touches, const Origins& operands) {
        for (const Touch touch : result_.is_access(node) ? std::span<const Touch>() : touches) {
            if (!sharing_.is(touch.resource, Sharing::Sharded)) continue;
            if (result_.accesses.size() == Origins::kMost) {
                refuse(node.position, "the rules use lasting variables in too many places");
                break;
            }
            result_.numbers.emplace(&node, result_.accesses.size());
            result_.accesses.push_back({&node, touch.place, statement_, function_});
        }
        const auto [first, end] = result_.numbers.equal_range(&node);
        Origins own;
        for (auto entry = first; entry != end; ++entry) own.all.set(entry->second);
        for (auto entry = first; entry != end; ++entry)
            learn(result_.accesses[entry->second].origins, operands | control() | own);
        visited_ |= own.all;
        return own;
    }

    void assign(Resource resource, Origins origins, bool is_whole) {
        if (!is_whole) origins |= flow_.value_of(resource);
        if (origins.all.any()) {
            flow_.values[resource] = origins;
        } else {
            flow_.values.erase(resource);
        }
    }

    void write(const Expression& node, Touch touch, const Origins& origins) {
        if (sharing_.is(touch.resource, Sharing::Sharded)) return;
        const Resource alias = facts_.anatomy.alias_of(touch.resource);
        assign(alias, origins, touch.use == Touch::Use::Replace && is_alone(touch.resource));
        if (origins.all.any()) result_.late_writes.emplace(touch.resource, node.position.line);
    }

    // Whether no other variable has its alias.
    bool is_alone(uint32_t variable) const {
        return facts_.shapes.of[variable] == Shape::Scalar ||
               std::ranges::count(facts_.shapes.class_of, facts_.shapes.class_of[variable]) == 1;
    }

    Origins call(const Expression& call) {
        const ast::Function& callee = facts_.program.functions[call.symbol];
        const bool passes_subarray = std::ranges::any_of(call.operands, [&](const Expression* operand) {
            return operand->is(Kind::Element) && facts_.shapes.is_flexible(*operand);
        });
        if (passes_subarray) refuse(call.position, "it passes what may be a subarray to a function");
        if (sharing_.functions[call.symbol].is_recursive)
            refuse(call.position, "a recursive function uses the rules' variables");
        if (result_.obstacle) return {};
        for (uint32_t index = 0; index < callee.parameter_count; ++index) {
            const uint32_t parameter = callee.first_parameter + index;
            assign(facts_.anatomy.alias_of(parameter),
                   index < call.operands.size() ? result_.of(call[index]) : Origins(),
                   facts_.shapes.of[parameter] == Shape::Scalar);
        }
        const uint32_t outer_function = std::exchange(function_, call.symbol);
        const Origins::Set outer_visited = std::exchange(visited_, {});
        const Origins outer_result = std::exchange(result_of_call_, {});
        catch_jumps(Flow::kReturn, returned_, [&] { visit(*code_.functions[call.symbol]); });
        // Whether it comes back at all counts as a part of its result.
        Origins result = std::exchange(result_of_call_, outer_result);
        if (facts_.usage.functions[call.symbol].may_unwind) result |= flow_.jumps[Flow::kNext];
        result.returned |= result.all & visited_;
        flow_.mark(visited_, &Origins::returned);
        visited_ |= outer_visited;
        function_ = outer_function;
        return result;
    }

    const Facts& facts_;
    const WorkerCode& code_;
    const SharingPlan& sharing_;
    Dependences result_;
    bool has_learnt_ = false;
    size_t steps_ = 0;

    const Statement* statement_ = nullptr;
    uint32_t function_ = ast::kNone;
    Flow flow_;
    Origins conditions_;    // Of the branches that the walk is in.
    Origins::Set visited_;  // The accesses within the innermost loop or call.
    Flow broken_;           // What is known at each kind of jump.
    Flow continued_;
    Flow returned_;
    Origins result_of_call_;
};

}  // namespace

Dependences find_dependences(const Facts& facts, const WorkerCode& code, const SharingPlan& sharing) {
    return DependenceFinder(facts, code, sharing).run();
}

}  // namespace jitawk
