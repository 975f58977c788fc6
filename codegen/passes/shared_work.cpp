// Value numbering, in one pass over the instructions.
//
//     { count[$3]++; if ($3 in limit && $6 > limit[$3]) over++ }
//
// fetches $3 once, makes its key once, and looks in `limit` once. A loop's head forgets everything, since the
// interpreter may hand over there; LLVM hoists what it can see through.
//
// Work that two ways each do for themselves gets one number and one register, so it is still known where they meet.
//
// It tells operations by their effects and types. Those that it names are the ones that it writes.
#include <algorithm>
#include <map>
#include <optional>
#include <set>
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
    bool operator==(const Work& other) const { return number == other.number; }

    Op op;
    std::array<Number, kMostOperands> operands;
    uint32_t maker;  // The first instruction that does it.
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

// Each of these is by product, and has kNone where there is none.
struct Plan {
    std::array<Number, 3> takes{kNone, kNone, kNone};  // What an earlier instruction has left.
    std::array<Number, 3> makes{kNone, kNone, kNone};
};

struct Plans {
    std::vector<Plan> by_instruction;
    std::set<Number> taken;
};

class Planner {
public:
    Planner(const Module& module, const Unit& unit)
        : module_(module),
          unit_(unit),
          plans_{std::vector<Plan>(unit.instructions.size()), {}},
          arriving_(unit.label_count),
          is_reentered_(unit.label_count) {
        std::vector<bool> is_placed(unit.label_count);
        for (const Instruction& instruction : unit.instructions) {
            if (instruction.op == Op::Label) is_placed[instruction.target] = true;
            if (instruction.has_label_target() && is_placed[instruction.target])
                is_reentered_[instruction.target] = true;
        }
    }

    Plans run() {
        for (bool falls_in = true; index_ < unit_.instructions.size(); ++index_) {
            const Instruction& instruction = unit_.instructions[index_];
            if (!falls_in || instruction.op == Op::LoopHead) known_ = {};
            if (instruction.op == Op::LoopHead || (instruction.op == Op::Label && is_reentered_[instruction.target]))
                named_ = {};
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

    static const Holding* find(const Knowledge& knowledge, Operand place) {
        const auto held = std::ranges::find_if(
            knowledge.holdings, [&](const Holding& holding) { return holding.place.is_same_place(place); });
        return held != knowledge.holdings.end() ? &*held : nullptr;
    }

    static const Work* find(const Knowledge& knowledge, const Work& wanted) {
        const auto found = std::ranges::find_if(
            knowledge.done, [&](const Work& work) { return work.op == wanted.op && work.operands == wanted.operands; });
        return found != knowledge.done.end() ? &*found : nullptr;
    }

    void hold(Operand place, Number number) {
        for (Knowledge* knowledge : {&known_, &named_})
            std::erase_if(knowledge->holdings,
                          [&](const Holding& holding) { return holding.place.is_same_place(place); });
        Knowledge::add(known_.holdings, {place, number});
    }

    Number number_of(Operand operand) {
        if (const Holding* held = find(known_, operand)) return held->number;
        if (find(named_, operand) == nullptr) Knowledge::add(named_.holdings, {operand, fresh()});
        Knowledge::add(known_.holdings, *find(named_, operand));
        return known_.holdings.back().number;
    }

    Number take(const Work& work, Product as) {
        plans_.taken.insert(work.number);
        return plans_.by_instruction[index_].takes[static_cast<size_t>(as)] = work.number;
    }

    // The work has the number that it had on any other way.
    Work name(Work work) {
        if (const Work* same = find(named_, work)) work.number = same->number;
        return work;
    }

    void make(const Work& work) {
        plans_.by_instruction[index_].makes[static_cast<size_t>(work.product)] = work.number;
        Knowledge::add(known_.done, work);
        if (find(named_, work) == nullptr) Knowledge::add(named_.done, work);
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
        return name(work);
    }

    void visit(const Instruction& instruction, std::span<const Operand> operands) {
        if (instruction.op == Op::Move) return hold(instruction.result, number_of(operands[0]));
        if (!instruction.has(kPure | kFindsCell) || !instruction.result.exists()) {
            forget_what_changes(instruction, operands);
            if (instruction.result.exists()) hold(instruction.result, fresh());
            return;
        }
        const Work work = describe(instruction, operands);
        if (const Work* earlier = find(known_, work)) return hold(instruction.result, take(*earlier, work.product));
        if (instruction.has(kFindsCell) && !only_finds(instruction)) prepare_lookup(instruction, work);
        forget_what_changes(instruction, operands);
        make(work);
        hold(instruction.result, work.number);
    }

    void prepare_lookup(const Instruction& instruction, const Work& lookup) {
        if (const Work* test = find(known_, {Op::find_element, lookup.operands})) take(*test, Product::Found);
        if (!looks_up_text(instruction)) return;
        const Work key = name({Op::key_of_text, {lookup.operands[1]}, index_, Product::Key, fresh()});
        subscripts_[key.number] = lookup.operands[1];
        if (const Work* earlier = find(known_, key)) {
            take(*earlier, Product::Key);
        } else {
            make(key);
        }
    }

    void forget_what_changes(const Instruction& instruction, std::span<const Operand> operands) {
        if (instruction.has(kTouchesGlobals | kChangesSettings)) known_ = named_ = {};
        const auto is_changed = [&](const Work& work) {
            const Instruction& maker = unit_.instructions[work.maker];
            if (maker.has(kFindsCell)) {
                return instruction.has(kRemovesElements) ||
                       (instruction.has(kAddsElement) &&
                        module_.may_share_storage(operands[0], unit_.operands_of(maker)[0]));
            }
            if (work.product == Product::Key) return false;
            if (maker.has(kReadsRecord)) return instruction.has(kChangesRecord);
            return maker.has(kFillsScratch) && !operands.empty() &&
                   operands[0].is_same_place(unit_.operands_of(maker)[0]);
        };
        std::erase_if(known_.done, is_changed);
        std::erase_if(named_.done, is_changed);
    }

    const Module& module_;
    const Unit& unit_;
    Plans plans_;
    std::vector<std::optional<Knowledge>> arriving_;  // By label.
    std::vector<bool> is_reentered_;
    std::vector<Number> subscripts_{0};  // By number: that of the value which a key was made of, or else itself.
    Knowledge known_;                    // On every way to here.
    Knowledge named_;                    // On any way, since the last instruction above that could change it.
    uint32_t index_ = 0;
};

class Sharer {
public:
    Sharer(const Module& module, const Unit& unit) : unit_(unit), plans_(Planner(module, unit).run()), code_(unit) {}

    Unit run() {
        for (size_t index = 0; const Plan& plan : plans_.by_instruction) rewrite(unit_.instructions[index++], plan);
        return code_.finish();
    }

private:
    Operand taken(const Plan& plan, Product product) const {
        const Number number = plan.takes[static_cast<size_t>(product)];
        return number == kNone ? Operand() : saved_.at(number);
    }
    // Where it must leave that for a later instruction, if anywhere.
    Operand place_for(const Plan& plan, Product product, Type type) {
        const Number number = plan.makes[static_cast<size_t>(product)];
        if (!plans_.taken.contains(number)) return {};
        Operand& place = saved_[number];
        return place.exists() ? place : place = code_.add_register(type);
    }

    void rewrite(const Instruction& instruction, const Plan& plan) {
        const Product product = product_of(instruction);
        const Type type = instruction.result.type;
        if (const Operand earlier = taken(plan, product); earlier.exists()) {
            code_.emit(instruction, instruction.result, Op::Move, {earlier.as(type)});
        } else if (const Operand place = place_for(plan, product, type); place.exists()) {
            compute(instruction, plan, place.as(type));
            code_.emit(instruction, instruction.result, Op::Move, {place.as(type)});
        } else {
            compute(instruction, plan, instruction.result);
        }
    }

    void compute(Instruction instruction, const Plan& plan, Operand result) {
        std::vector operands(unit_.operands_of(instruction).begin(), unit_.operands_of(instruction).end());
        if (looks_up_text(instruction)) {
            Operand key = taken(plan, Product::Key);
            if (const Operand place = place_for(plan, Product::Key, Type::Key); place.exists())
                key = code_.emit(instruction, place, Op::key_of_text, {operands[1]});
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
    Plans plans_;
    std::map<Number, Operand> saved_;
    Rewriter code_;
};

}  // namespace

Unit share_work(const Module& module, const Unit& unit) { return Sharer(module, unit).run(); }

}  // namespace jitawk::ir
