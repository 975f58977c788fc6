// Reads each operation's IR types off its C++ function.
#include "codegen/ir/ir.h"
#include "runtime/run/operations.h"

namespace jitawk::ir {
namespace {

template <typename Native>
constexpr Type type_of() {
    if constexpr (std::is_reference_v<Native> || std::is_pointer_v<Native>) return Type::Pointer;
    if constexpr (std::is_void_v<Native>) return Type::None;
    if constexpr (std::is_same_v<Native, bool>) return Type::Condition;
    if constexpr (std::is_same_v<Native, int64_t>) return Type::Integer;
    if constexpr (std::is_same_v<Native, double>) return Type::Number;
    if constexpr (std::is_same_v<Native, Text>) return Type::Text;
    if constexpr (std::is_same_v<Native, Value>) return Type::Value;
    if constexpr (std::is_same_v<Native, Key>) return Type::Key;
}

template <typename Result, typename... Operands>
constexpr Signature describe(std::string_view name, unsigned effects, Result (*)(Operands...)) {
    return {name, effects, false, type_of<Result>(), sizeof...(Operands), {type_of<Operands>()...}};
}

template <typename Result, typename... Operands>
constexpr Signature describe(std::string_view name, unsigned effects, Result (*)(Context&, Operands...)) {
    return {name, effects, true, type_of<Result>(), sizeof...(Operands), {type_of<Operands>()...}};
}

constexpr Signature kSignatures[] = {
#define OP(name, effects) describe(#name, effects, &ops::name),
#include "runtime/ops/ops.def"
#undef OP
};

}  // namespace

const Signature& signature_of(Op op) { return kSignatures[static_cast<size_t>(op)]; }

}  // namespace jitawk::ir
