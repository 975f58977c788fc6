// Inference can seldom prove that a number stays whole and small, though nearly every subscript does.
//
//     for (n = start; n != 1; steps++) n = n % 2 ? 3 * n + 1 : n / 2
//
// `n` leads to a remainder, so it gets an integer beside it, and so does all that it is made from. Each use tests
// the integer, and falls back on the double in place. So a fraction or a huge number in mid-run needs no interpreter,
// and native executables gain too. runtime/ops/wholes.h has the operations.
#include <algorithm>
#include <map>
#include <utility>

#include "codegen/ir/flow.h"
#include "codegen/passes/prepare.h"
#include "codegen/passes/rewriter.h"

namespace jitawk::ir {
namespace {

using Place = std::pair<Operand::Space, uint32_t>;

Place place_of(Operand operand) { return {operand.space, operand.index}; }
bool is_double(Type type) { return type == Type::Number || type == Type::Numeric; }

bool has_numeric_subscript(const Unit& unit, const Instruction& instruction) {
    return instruction.op == Op::element_at_value && unit.operands_of(instruction)[1].type == Type::Number;
}

bool wants_wholes(const Unit& unit, const Instruction& use) {
    return use.op == Op::modulo || use.op == Op::number_to_index || use.op == Op::key_of_numbers ||
           has_numeric_subscript(unit, use);
}

std::optional<Op> whole_twin(Op op) {
    switch (op) {
    case Op::add: return Op::add_wholes;
    case Op::subtract: return Op::subtract_wholes;
    case Op::multiply: return Op::multiply_wholes;
    case Op::divide_by_nonzero: return Op::divide_wholes;
    default: return std::nullopt;
    }
}

// Works back from the uses to the places and instructions that need an integer.
class Demand {
public:
    Demand(const Module& module, const Unit& unit)
        : module_(module), unit_(unit), is_wanted_(unit.instructions.size()) {
        const Flow flow(unit);
        for (size_t known = ~size_t{0}; std::exchange(known, places.size()) != places.size();) {
            for (auto block = flow.blocks().rbegin(); block != flow.blocks().rend(); ++block) scan(*block);
        }
        // A call may change any global, whose integer must then be found again.
        constexpr size_t kMostRefreshes = 256;
        const auto is_global = [](const auto& entry) { return entry.first.first == Operand::Space::Global; };
        const auto calls =
            std::ranges::count_if(unit.instructions, [](const Instruction& one) { return one.has(kTouchesGlobals); });
        if (static_cast<size_t>(calls * std::ranges::count_if(places, is_global)) > kMostRefreshes)
            std::erase_if(places, is_global);
    }

    bool is_wanted(size_t index) const {
        return is_wanted_[index] || places.contains(place_of(unit_.instructions[index].result));
    }

    // Those whose integer is kept up by every write. The others are temporaries, whose integer stays in one block.
    std::map<Place, Operand> places;

private:
    void scan(const BasicBlock& block) {
        std::map<Place, Operand> temporaries;
        for (uint32_t index = block.end; index-- > block.begin;) {
            const Instruction& instruction = unit_.instructions[index];
            if (temporaries.erase(place_of(instruction.result)) > 0) is_wanted_[index] = true;
            const bool passes_on =
                is_wanted(index) &&
                (instruction.op == Op::Move || instruction.op == Op::plain_number || whole_twin(instruction.op));
            if (!instruction.is_hot || !(passes_on || wants_wholes(unit_, instruction))) continue;
            for (const Operand operand : unit_.operands_of(instruction)) {
                if (!can_have_whole(operand)) continue;
                const bool is_temporary = operand.space == Operand::Space::Local &&
                                          unit_.registers[operand.index].role == Register::Role::Temporary;
                (is_temporary ? temporaries : places).emplace(place_of(operand), operand);
            }
        }
        places.merge(temporaries);
    }

    bool can_have_whole(Operand operand) const {
        if (operand.space == Operand::Space::Local) return is_double(unit_.registers[operand.index].type);
        return module_.image.globals[operand.index].is_variable() && is_double(module_.global_types[operand.index]);
    }

    const Module& module_;
    const Unit& unit_;
    std::vector<bool> is_wanted_;
};

class WholeNumbers {
public:
    WholeNumbers(const Module& module, const Unit& unit)
        : module_(module), unit_(unit), demand_(module, unit), code_(unit) {}

    Unit run() {
        for (const auto& [place, operand] : demand_.places)
            lasting_[place] = code_.add_register(Type::Integer, Register::Role::Variable);
        refresh({.is_hot = true}, true);
        code_.end_prologue();
        for (size_t index = 0; index < unit_.instructions.size(); ++index) {
            const Instruction& instruction = unit_.instructions[index];
            if (instruction.op == Op::Label) recent_.clear();
            rewrite(instruction, demand_.is_wanted(index));
            if (instruction.has(kTouchesGlobals) && !instruction.is_branch()) refresh(instruction, false);
            if (instruction.has(kTouchesGlobals) && instruction.is_branch()) refresh_on_both_ways(instruction);
        }
        return code_.finish();
    }

private:
    void refresh(const Instruction& model, bool includes_locals) {
        for (const auto& [place, operand] : demand_.places) {
            const bool is_set = operand.space == Operand::Space::Global ||
                                (includes_locals && unit_.registers[operand.index].role != Register::Role::Temporary);
            if (is_set) code_.emit(model, lasting_[place], Op::whole_of, {operand});
        }
    }

    // rewrite() has left the branch out.
    void refresh_on_both_ways(const Instruction& branch) {
        Instruction reversed = branch;
        reversed.sense = !branch.sense;
        reversed.target = code_.add_label();
        code_.copy(reversed);
        refresh(branch, false);
        code_.emit(branch, {}, Op::Jump, {});
        code_.emit(reversed, {}, Op::Label, {});
        refresh(branch, false);
    }

    Operand known_whole(Operand number) const {
        const Place place = place_of(number);
        return lasting_.contains(place) ? lasting_.at(place) : recent_.contains(place) ? recent_.at(place) : Operand();
    }

    Operand whole(const Instruction& model, Operand number) {
        const Operand known = known_whole(number);
        return known.exists() ? known : code_.emit(model, Op::whole_of, {number});
    }

    void rewrite(const Instruction& instruction, bool is_wanted) {
        if (instruction.has(kTouchesGlobals) && instruction.is_branch()) return;
        const std::span<const Operand> operands = unit_.operands_of(instruction);
        const Operand result = instruction.result;
        // The operands' integers come first, since the result may be one of the operands.
        Operand integer = is_wanted && instruction.is_hot ? derive(instruction, operands) : Operand();
        if (instruction.is_hot && instruction.op == Op::modulo) {
            const Operand remainder = code_.emit(instruction, Op::modulo_wholes,
                                                 {whole(instruction, operands[0]), whole(instruction, operands[1])});
            code_.emit(instruction, result, Op::modulo_given, {operands[0], operands[1], remainder});
            integer = code_.emit(instruction, Op::whole_again, {result, remainder});
        } else if (!instruction.is_hot || !use_wholes(instruction, operands)) {
            code_.copy(instruction);
        }
        if (!result.exists()) return;
        const Place place = place_of(result);
        recent_.erase(place);
        if (is_wanted && !integer.exists()) integer = code_.emit(instruction, Op::whole_of, {result.as(Type::Numeric)});
        if (lasting_.contains(place)) {
            code_.emit(instruction, lasting_[place], Op::Move, {integer});
        } else if (integer.exists() && result.space == Operand::Space::Local &&
                   is_double(unit_.registers[result.index].type)) {
            recent_[place] = integer;
        }
    }

    // The result's integer, in a register of its own; or nothing, if it must come from the result.
    Operand derive(const Instruction& instruction, std::span<const Operand> operands) {
        const auto copy = [&](Operand integer) {
            return code_.emit(instruction, code_.add_register(Type::Integer), Op::Move, {integer});
        };
        if (instruction.op == Op::integer_to_number) return copy(operands[0]);
        if (instruction.op == Op::Move || instruction.op == Op::plain_number)
            return copy(whole(instruction, operands[0]));
        const std::optional<Op> twin = whole_twin(instruction.op);
        return twin ? code_.emit(instruction, *twin, {whole(instruction, operands[0]), whole(instruction, operands[1])})
                    : Operand();
    }

    bool use_wholes(const Instruction& use, std::span<const Operand> operands) {
        const auto whole_at = [&](size_t position) { return whole(use, operands[position]); };
        const auto is_at_hand = [&](Operand operand) {
            return known_whole(operand).exists() || module_.constant(operand) != nullptr;
        };
        if (has_numeric_subscript(unit_, use)) {
            code_.emit(use, use.result, Op::element_at_whole, {operands[0], operands[1], whole_at(1)});
        } else if (use.op == Op::number_to_index) {
            code_.emit(use, use.result, Op::index_given, {operands[0], whole_at(0)});
        } else if (use.op == Op::key_of_numbers) {
            code_.emit(use, use.result, Op::key_of_wholes,
                       {operands[0], operands[1], operands[2], whole_at(1), whole_at(2)});
        } else if (use.op == Op::equal_numbers && std::ranges::all_of(operands, is_at_hand)) {
            code_.emit(use, {}, Op::equal_given, {operands[0], operands[1], whole_at(0), whole_at(1)});
        } else {
            return false;
        }
        return true;
    }

    const Module& module_;
    const Unit& unit_;
    Demand demand_;
    Rewriter code_;
    std::map<Place, Operand> lasting_;  // The integers of the demand's places.
    std::map<Place, Operand> recent_;   // Those of other registers, since the last label.
};

}  // namespace

Unit add_whole_numbers(const Module& module, const Unit& unit) { return WholeNumbers(module, unit).run(); }

}  // namespace jitawk::ir
