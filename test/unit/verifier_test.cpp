#include "codegen/ir/verifier.h"

#include "codegen/ir/builder.h"
#include "test/unit/support.h"

namespace jitawk::test {
namespace {

using ir::Op;
using ir::Operand;
using ir::Type;

struct Written {
    std::string fault() {
        const ir::Unit unit = code.finish();
        const std::string text = ir::verify(module.module, unit).value_or("");
        return text.substr(std::min(text.find('\''), text.size()));
    }

    ir::ModuleBuilder module;
    ir::UnitBuilder code{module, "test", ir::Thread::Serial, Type::None, 1};
};

TEST_CASE_FIXTURE(Written, "the verifier finds an operand of the wrong type") {
    code.emit(Op::array_size, {module.number(1)});
    CHECK(fault() == "'%1: integer = array_size(1.0)' has operands of the wrong types");
}

TEST_CASE_FIXTURE(Written, "the verifier finds a piece of a field that outlives its record") {
    const Operand piece = code.emit(Op::substring, {code.emit(Op::record), module.integer(1), module.integer(2)});
    code.emit(Op::assign_field, {module.integer(0), module.text("new")});
    code.emit(Op::length, {piece});
    CHECK(fault() == "'%3: integer = length(%2)' reads a temporary that is unset, or whose lender has changed");
}

TEST_CASE_FIXTURE(Written, "the verifier accepts a field that is held") {
    const Operand held = code.hold(code.emit(Op::record));
    code.emit(Op::assign_field, {module.integer(0), module.text("new")});
    code.emit(Op::length, {held});
    CHECK(fault().empty());
}

TEST_CASE_FIXTURE(Written, "the verifier finds a cell that outlives an insertion") {
    const Operand array = module.add_global({GlobalSlot::Role::Array, 0, "a"}, Type::Pointer);
    const Operand cell = code.emit(Op::element_at_integer, {array, module.integer(1)});
    code.emit(Op::element_at_integer, {array, module.integer(2)});
    code.emit(Op::load, {cell});
    CHECK(fault().ends_with("whose lender has changed"));
}

TEST_CASE_FIXTURE(Written, "the verifier finds a path on which an owned value is not released") {
    const Operand array = code.emit(Op::new_array, {module.integer(1)});
    const ir::Label end = code.new_label();
    code.branch(Op::is_unwinding, {}, true, end);
    code.emit(Op::release, {array});
    code.place(end);
    CHECK(fault() == "'return' leaves an owned value unreleased");
}

TEST_CASE_FIXTURE(Written, "the verifier finds an owner that is overwritten") {
    const Operand owner = code.add_owner(Type::Value, "list");
    code.emit_into(owner, Op::new_array, {module.integer(1)});
    code.move(owner, module.unset());
    CHECK(fault() == "'%list: value = unset' overwrites an owned value");
}

}  // namespace
}  // namespace jitawk::test
