// Value numbering, in one pass over the instructions.
//
//     { count[$3]++; if ($3 in limit && $6 > limit[$3]) over++ }
//
// fetches $3 once, makes its key once, and looks in `limit` once. A loop's head forgets everything, since the
// interpreter may hand over there; LLVM hoists what it can see through.
//
// It tells operations by their effects and types. Those that it names are the ones that it writes.
#include <algorithm>
#include <optional>
#include <utility>

#include "codegen/passes/prepare.h"
#include "codegen/passes/rewriter.h"

namespace jitawk::ir {
namespace {

using Number = uint32_t;  // Operands with the same number hold the same value.
constexpr uint32_t kNone = ~uint32_t{0};

// What an instruction makes: its result, or on the way to that a key, or a cell that may be null.
enum class Product : uint8_t { Result, Key, Found };

struct Work {
    bool operator==(const Work& other) const { return maker == other.maker && product == other.product; }

    Op op;
    std::array<Number, kMostOperands> operands;
    uint32_t maker;
    Product product;
    Number number;
};

struct Holding {
    bool operator==(const Holding& other) const { return place.is_same_place(other.place) && number == other.number; }

    Operand place;
    Number number;
};

// Both lists are kept short, so the pass stays linear.
struct Knowledge {
    static constexpr size_t kMost = 48;

    template <typename Fact>
    static void add(std::vector<Fact>& facts, Fact fact) {
        if (facts.size() == kMost) facts.erase(facts.begin());
        facts.push_back(fact);
    }
    void keep_only(const Knowledge& other) {
        std::erase_if(done, [&](const Work& work) { return std::ranges::count(other.done, work) == 0; });
        std::erase_if(holdings,
                      [&](const Holding& holding) { return std::ranges::count(other.holdings, holding) == 0; });
    }

    std::vector<Work> done;
    std::vector<Holding> holdings;
};

bool only_finds(const Instruction& instruction) {
    return instruction.has(kFindsCell) && !instruction.has(kAddsElement);
}

bool takes_text(const Instruction& instruction, size_t position) {
    return signature_of(instruction.op).operands[position] == Type::Text;
}

// Such a lookup makes the text's key on its way, which is worth sharing too.
bool looks_up_text(const Instruction& instruction) { return instruction.has(kFindsCell) && takes_text(instruction, 1); }

Product product_of(const Instruction& instruction) {
    if (only_finds(instruction)) return Product::Found;
    return instruction.has(kMakesKey) && takes_text(instruction, 0) ? Product::Key : Product::Result;
}

struct Plan {
    std::array<uint32_t, 3> takes{kNone, kNone, kNone};  // By product, the instruction that it comes from.
    std::array<Operand, 3> saves{};                      // By product, where a later instruction finds it.
    std::array<bool, 3> is_wanted{};
};

class Planner {
public:
    explicit Planner(const Unit& unit)
        : unit_(unit), plans_(unit.instructions.size()), arriving_(unit.label_count), is_reentered_(unit.label_count) {
        std::vector<bool> is_placed(unit.label_count);
        for (const Instruction& instruction : unit.instructions) {
            if (instruction.op == Op::Label) is_placed[instruction.target] = true;
            if (instruction.has_label_target() && is_placed[instruction.target])
                is_reentered_[instruction.target] = true;
        }
    }

    std::vector<Plan> run() {
        for (bool falls_in = true; index_ < unit_.instructions.size(); ++index_) {
            const Instruction& instruction = unit_.instructions[index_];
            if (!falls_in || instruction.op == Op::LoopHead) known_ = {};
            if (instruction.op == Op::Label) arrive(instruction.target, falls_in);
            visit(instruction, unit_.operands_of(instruction));
            if (instruction.has_label_target()) meet(arriving_[instruction.target]);
            falls_in = instruction.falls_through();
        }
        return std::move(plans_);
    }

private:
    void meet(std::optional<Knowledge>& knowledge) const {
        if (knowledge) return knowledge->keep_only(known_);
        knowledge = known_;
    }

    void arrive(uint32_t label, bool falls_in) {
        if (falls_in) meet(arriving_[label]);
        known_ = is_reentered_[label] ? Knowledge() : std::exchange(arriving_[label], {}).value_or(Knowledge());
    }

    Number fresh() {
        subscripts_.push_back(static_cast<Number>(subscripts_.size()));
        return subscripts_.back();
    }

    void hold(Operand place, Number number) {
        std::erase_if(known_.holdings, [&](const Holding& holding) { return holding.place.is_same_place(place); });
        Knowledge::add(known_.holdings, {place, number});
    }

    Number number_of(Operand operand) {
        const auto held = std::ranges::find_if(
            known_.holdings, [&](const Holding& holding) { return holding.place.is_same_place(operand); });
        const Number number = held != known_.holdings.end() ? held->number : fresh();
        hold(operand, number);
        return number;
    }

    const Work* find(const Work& wanted) const {
        const auto found = std::ranges::find_if(
            known_.done, [&](const Work& work) { return work.op == wanted.op && work.operands == wanted.operands; });
        return found != known_.done.end() ? &*found : nullptr;
    }

    Number take(const Work& work, Product as) {
        plans_[index_].takes[static_cast<size_t>(as)] = work.maker;
        plans_[work.maker].is_wanted[static_cast<size_t>(work.product)] = true;
        return work.number;
    }

    // Elements are known by their array and subscript, whichever operation reaches them.
    Work describe(const Instruction& instruction, std::span<const Operand> operands) {
        Work work{instruction.op, {}, index_, product_of(instruction), fresh()};
        std::ranges::transform(operands, work.operands.begin(), [&](Operand operand) { return number_of(operand); });
        if (instruction.has(kMakesKey)) subscripts_[work.number] = work.operands[operands.size() - 1];
        if (instruction.has(kFindsCell)) {
            work.op = only_finds(instruction) ? Op::find_element : Op::element;
            work.operands = {work.operands[0], subscripts_[work.operands[1]]};
        }
        return work;
    }

    void visit(const Instruction& instruction, std::span<const Operand> operands) {
        if (instruction.op == Op::Move) return hold(instruction.result, number_of(operands[0]));
        if (!instruction.has(kPure | kFindsCell) || !instruction.result.exists()) {
            forget_what_changes(instruction, operands);
            if (instruction.result.exists()) hold(instruction.result, fresh());
            return;
        }
        const Work work = describe(instruction, operands);
        if (const Work* earlier = find(work)) return hold(instruction.result, take(*earlier, work.product));
        if (instruction.has(kFindsCell) && !only_finds(instruction)) prepare_lookup(instruction, work);
        forget_what_changes(instruction, operands);
        Knowledge::add(known_.done, work);
        hold(instruction.result, work.number);
    }

    void prepare_lookup(const Instruction& instruction, const Work& lookup) {
        if (const Work* test = find({Op::find_element, lookup.operands})) take(*test, Product::Found);
        if (!looks_up_text(instruction)) return;
        const Work key{Op::key_of_text, {lookup.operands[1]}, index_, Product::Key, fresh()};
        subscripts_[key.number] = lookup.operands[1];
        if (const Work* earlier = find(key)) {
            take(*earlier, Product::Key);
        } else {
            Knowledge::add(known_.done, key);
        }
    }

    void forget_what_changes(const Instruction& instruction, std::span<const Operand> operands) {
        if (instruction.has(kTouchesGlobals | kChangesSettings)) known_ = {};
        std::erase_if(known_.done, [&](const Work& work) {
            const Instruction& maker = unit_.instructions[work.maker];
            if (maker.has(kFindsCell)) {
                return instruction.has(kRemovesElements) ||
                       (instruction.has(kAddsElement) && may_be_same_array(operands[0], unit_.operands_of(maker)[0]));
            }
            if (work.product == Product::Key) return false;
            if (maker.has(kReadsRecord)) return instruction.has(kChangesRecord);
            return maker.has(kFillsScratch) && !operands.empty() &&
                   operands[0].is_same_place(unit_.operands_of(maker)[0]);
        });
    }

    const Unit& unit_;
    std::vector<Plan> plans_;
    std::vector<std::optional<Knowledge>> arriving_;  // By label.
    std::vector<bool> is_reentered_;
    std::vector<Number> subscripts_{0};  // By number: that of the value which a key was made of, or else itself.
    Knowledge known_;
    uint32_t index_ = 0;
};

class Sharer {
public:
    explicit Sharer(const Unit& unit) : unit_(unit), plans_(Planner(unit).run()), code_(unit) {}

    Unit run() {
        for (size_t index = 0; index < plans_.size(); ++index) rewrite(unit_.instructions[index], plans_[index]);
        return code_.finish();
    }

private:
    Operand taken(const Plan& plan, Product product) const {
        const uint32_t maker = plan.takes[static_cast<size_t>(product)];
        return maker == kNone ? Operand() : plans_[maker].saves[static_cast<size_t>(product)];
    }
    static bool is_wanted(const Plan& plan, Product product) { return plan.is_wanted[static_cast<size_t>(product)]; }
    static Operand& saved(Plan& plan, Product product) { return plan.saves[static_cast<size_t>(product)]; }

    void rewrite(const Instruction& instruction, Plan& plan) {
        const Product product = product_of(instruction);
        if (const Operand earlier = taken(plan, product); earlier.exists()) {
            code_.emit(instruction, instruction.result, Op::Move, {earlier.as(instruction.result.type)});
        } else if (is_wanted(plan, product)) {
            saved(plan, product) = code_.add_register(instruction.result.type);
            compute(instruction, plan, saved(plan, product));
            code_.emit(instruction, instruction.result, Op::Move, {saved(plan, product)});
        } else {
            compute(instruction, plan, instruction.result);
        }
    }

    void compute(Instruction instruction, Plan& plan, Operand result) {
        std::vector operands(unit_.operands_of(instruction).begin(), unit_.operands_of(instruction).end());
        if (looks_up_text(instruction)) {
            Operand key = taken(plan, Product::Key);
            if (is_wanted(plan, Product::Key))
                key = saved(plan, Product::Key) = code_.emit(instruction, Op::key_of_text, {operands[1]});
            if (key.exists()) std::tie(instruction.op, operands[1]) = std::pair(Op::element, key);
        }
        const Operand found = taken(plan, Product::Found);
        const Instruction skip{.op = Op::Label,
                               .sense = true,
                               .is_hot = instruction.is_hot,
                               .target = found.exists() ? code_.add_label() : 0};
        if (found.exists()) {
            code_.emit(instruction, result, Op::Move, {found});
            code_.emit(skip, {}, Op::is_found, {found});
        }
        instruction.result = result;
        code_.append(instruction, operands);
        if (found.exists()) code_.append(skip, {});
    }

    const Unit& unit_;
    std::vector<Plan> plans_;
    Rewriter code_;
};

}  // namespace

Unit share_work(const Unit& unit) { return Sharer(unit).run(); }

}  // namespace jitawk::ir
