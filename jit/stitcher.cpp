#include "jit/stitcher.h"

#include "codegen/passes/prepare.h"
#include "runtime/support/cpu_features.h"
#include "runtime/support/embed.h"

#if defined(__x86_64__)
JITAWK_EMBED(jitawk_stencil_object, JITAWK_STENCILS_PATH)
#else
static std::string_view jitawk_stencil_object() { return {}; }
#endif

namespace jitawk {
namespace {

using ir::Op;
using ir::Operand;
using ir::Type;
using Stencils = stencils::Table<uint32_t>;

constexpr char kJumpOpcode = '\xe9';
constexpr size_t kJumpSize = 5;  // With its distance, which counts from its end.

size_t words_of(Type type) { return type == Type::Number ? 0 : type == Type::Integer || type == Type::Pointer ? 1 : 2; }

class Seam {
public:
    Seam(ObjectFile& object, const Stencils& stencils, const ir::Unit& unit, const Routine& routine)
        : object_(object),
          stencils_(stencils),
          unit_(unit),
          routine_(routine),
          image_(object),
          labels_(unit.label_count) {}

    Stitcher::Code run(bool has_start) {
        if (has_start) {
            for (const uint32_t variable : routine_.variables) access(stencils_.store_unset, unit_.local(variable), 0);
            entries_.emplace_back(0, image_.bytes.size());
        }
        for (const ir::Instruction& instruction : unit_.instructions) add(instruction, unit_.operands_of(instruction));
        for (const auto [offset, label] : jumps_) point(offset, labels_[label]);
        char* const base = image_.map();
        if (base == nullptr) return {};
        Stitcher::Code code{has_start ? reinterpret_cast<Step::Handler>(base) : nullptr};
        for (const auto [position, offset] : entries_)
            code.entries.push_back({position, reinterpret_cast<Step::Handler>(base + offset)});
        return code;
    }

private:
    // Sets the distance at `offset`, which ends its instruction.
    void point(size_t offset, size_t destination) {
        const auto distance = static_cast<uint32_t>(destination - offset - sizeof(uint32_t));
        std::memcpy(&image_.bytes[offset], &distance, sizeof distance);
    }

    bool refers_to(const Elf64_Rela& relocation, std::string_view name) const {
        const Elf64_Sym& symbol = object_.symbol_of(relocation);
        return symbol.st_shndx == SHN_UNDEF && std::strncmp(object_.name_of(symbol), name.data(), name.size()) == 0;
    }

    void copy(uint32_t stencil, uint32_t label = 0) {
        std::string_view code = object_.contents(stencil);
        std::span<const Elf64_Rela> relocations = object_.relocations(stencil);
        if (!relocations.empty() && refers_to(relocations.back(), "jitawk_next") &&
            relocations.back().r_offset + sizeof(uint32_t) == code.size() &&
            code[code.size() - kJumpSize] == kJumpOpcode) {
            code.remove_suffix(kJumpSize);
            relocations = relocations.first(relocations.size() - 1);
        }
        const size_t start = image_.bytes.size();
        image_.bytes += code;
        for (const Elf64_Rela& relocation : relocations) {
            if (refers_to(relocation, "jitawk_next")) {
                point(start + relocation.r_offset, image_.bytes.size());
            } else if (refers_to(relocation, "jitawk_target")) {
                jumps_.emplace_back(start + relocation.r_offset, label);
            } else {
                image_.refer(start + relocation.r_offset, relocation);
            }
        }
    }

    template <typename Word>
    void copy_and_fill(uint32_t stencil, Word hole, Word value) {
        size_t offset = image_.bytes.size();
        for (copy(stencil); offset + sizeof(Word) <= image_.bytes.size(); ++offset) {
            const Word excess = load<Word>(&image_.bytes[offset]) - hole;
            if (excess >= sizeof(Value)) continue;
            const Word filling = value + excess;
            std::memcpy(&image_.bytes[offset], &filling, sizeof filling);
            offset += sizeof filling - 1;
        }
    }

    // `word` is the first or the second of the operand's slot.
    void access(const auto& family, Operand operand, size_t index, size_t word = 0) {
        copy_and_fill(family[operand.space == Operand::Space::Global ? 1 : 0][index], stencils::kHole,
                      static_cast<uint32_t>(locate(operand)) + static_cast<uint32_t>(word * sizeof(uint64_t)));
    }

    void load_words(Operand operand, size_t first, size_t count) {
        const bool is_at_hand =
            first == 0 && operand.is_same_place(last_result_) && count <= words_of(last_result_.type);
        for (size_t word = 0; word < count && !is_at_hand; ++word)
            access(stencils_.load_word, operand, first + word, word);
    }

    void load_operands(const ir::Signature& signature, std::span<const Operand> operands) {
        size_t total = 0;
        for (size_t index = 0; index < operands.size(); ++index) total += words_of(signature.operands[index]);
        for (size_t index = 0, word = 0, number = 0; index < operands.size(); ++index) {
            const size_t count = words_of(signature.operands[index]);
            if (total > stencils::kWords) {
                access(stencils_.load_address, operands[index], index);
            } else if (count > 0) {
                load_words(operands[index], std::exchange(word, word + count), count);
            } else if (number++ > 0 || !operands[index].is_same_place(last_result_) ||
                       words_of(last_result_.type) > 0) {
                access(stencils_.load_number, operands[index], number - 1);
            }
        }
    }

    // `form` is that of the registers which hold it.
    void store(Operand result, Type form) {
        last_result_ = result.as(form);
        if (!result.exists()) return;
        if (form == Type::Number) access(stencils_.store_number, result, 0);
        for (size_t word = 0; word < words_of(form); ++word) access(stencils_.store_word, result, word, word);
    }

    void add_operation(const ir::Instruction& instruction, std::span<const Operand> operands) {
        const ir::Signature& signature = ir::signature_of(instruction.op);
        if (signature.has(ir::kReports) && std::exchange(line_, instruction.line) != instruction.line)
            copy_and_fill(stencils_.set_line, stencils::kHole, instruction.line);
        if (signature.has(ir::kTouchesGlobals)) line_.reset();
        load_operands(signature, operands);
        copy(stencils_.operations[static_cast<size_t>(instruction.op)][instruction.sense ? 1 : 0], instruction.target);
        store(instruction.result, signature.result);
    }

    const Step& step_of(uint32_t instruction) const { return routine_.steps[routine_.positions[instruction]]; }
    void set_step(const Step& step) {
        copy_and_fill(stencils_.set_step, stencils::kWideHole, reinterpret_cast<uint64_t>(&step));
    }

    void add_jump(const ir::Instruction& jump) {
        if (step_of(jump.origin).own_handler() == loop_handler() &&
            routine_.positions[jump.origin] != routine_.positions[jump.origin + 1]) {
            set_step(step_of(jump.origin));
            copy(stencils_.repeat, jump.target);
            copy(stencils_.resume);
        } else if (const ir::Instruction* next = &jump + 1;
                   &jump == &unit_.instructions.back() || next->op != Op::Label || next->target != jump.target) {
            copy(stencils_.jump, jump.target);
        }
    }

    void add_call(const ir::Instruction& call, std::span<const Operand> arguments) {
        const bool fit = arguments.size() <= stencils::kWords;
        for (size_t index = 0; fit && index < arguments.size(); ++index)
            access(stencils_.load_address, arguments[index], index);
        set_step(step_of(call.origin));
        copy(fit ? stencils_.call_with_addresses[arguments.size()] : stencils_.call);
        line_.reset();
        store(call.result, Type::Value);
    }

    void add(const ir::Instruction& instruction, std::span<const Operand> operands) {
        switch (instruction.op) {
        case Op::Move: {
            const Type form = words_of(operands[0].type) == 1 ? Type::Integer : Type::Value;
            load_words(operands[0], 0, words_of(form));
            return store(instruction.result, form);
        }
        case Op::AddressOf:
            access(stencils_.load_address, operands[0], 0);
            return store(instruction.result, Type::Pointer);
        case Op::Label:
            labels_[instruction.target] = image_.bytes.size();
            line_.reset();
            last_result_ = {};
            return;
        case Op::LoopHead: entries_.emplace_back(routine_.positions[instruction.origin], image_.bytes.size()); return;
        case Op::Jump: return add_jump(instruction);
        case Op::Call: return add_call(instruction, operands);
        case Op::Return: return copy(stencils_.finish);
        case Op::HandBack: set_step(step_of(instruction.target)); return copy(stencils_.resume);
        default: return add_operation(instruction, operands);
        }
    }

    ObjectFile& object_;
    const Stencils& stencils_;
    const ir::Unit& unit_;
    const Routine& routine_;
    CodeImage image_;
    std::vector<size_t> labels_;                        // Their offsets.
    std::vector<std::pair<size_t, uint32_t>> jumps_;    // The offset of a distance, and the label that it leads to.
    std::vector<std::pair<uint32_t, size_t>> entries_;  // A step's position, and its offset.
    std::optional<uint32_t> line_;                      // That the context is known to have.
    Operand last_result_;                               // It is still in the first registers.
};

}  // namespace

// The stencils are built for AVX2, and sanitizers change how steps are called.
bool Stitcher::is_available() { return !kSanitized && find_wide_vectors() != WideVectors::None; }

// Each stencil has a section to itself, which the table's relocations name in order.
Stitcher::Stitcher() : object_(jitawk_stencil_object()) {
    const uint8_t global_object = ELF64_ST_INFO(STB_GLOBAL, STT_OBJECT);
    const Elf64_Sym& table = *std::ranges::find(object_.symbols(), global_object, &Elf64_Sym::st_info);
    std::array<uint32_t, sizeof sections_ / sizeof(uint32_t)> sections{};
    for (const Elf64_Rela& relocation : object_.relocations(table.st_shndx))
        sections[relocation.r_offset / sizeof(void*)] = object_.symbol_of(relocation).st_shndx;
    sections_ = std::bit_cast<Stencils>(sections);
}

Stitcher::Code Stitcher::stitch(const ir::Module& module, const ir::Region& region, const Routine& routine) {
    ir::Unit unit = ir::cut_out(module, region, ir::Frame::Shared);
    if (module.uses(Optimisation::SharedWork)) {
        ir::Unit shared = ir::share_work(module, unit);
        if (shared.registers.size() <= routine.frame_room) unit = std::move(shared);
    }
    return Seam(object_, sections_, unit, routine).run(region.has_start());
}

}  // namespace jitawk
