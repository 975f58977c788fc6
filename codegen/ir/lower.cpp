// The module as a whole: globals, the image, and the frame of each kind of unit.
#include "codegen/analysis/updates.h"
#include "codegen/ir/lowerer.h"

namespace jitawk {
namespace ir {
namespace {

using Role = GlobalSlot::Role;
using Thread = Lowerer::Thread;

constexpr std::string_view kUnitNames[] = {"BEGIN", "main", "END", "BEGINFILE", "ENDFILE"};

Role role_of(Shape shape, Type type) {
    if (shape != Shape::Scalar) return shape == Shape::Array ? Role::Array : Role::Flexible;
    switch (type) {
    case Type::Integer: return Role::UnboxedInteger;
    case Type::Number: return Role::UnboxedNumber;
    case Type::Numeric: return Role::Numeric;
    default: return Role::Boxed;
    }
}

void declare_globals(LoweringContext& context) {
    const Analysis& analysis = context.analysis;
    ProgramImage& image = context.module.module.image;
    context.variables.resize(context.program.variables.size());
    context.log_targets.resize(context.variables.size(), ast::kNone);
    for (uint32_t index = 0; index < context.variables.size(); ++index) {
        const ast::Variable& variable = context.program.variables[index];
        if (!variable.is_global()) continue;
        const Role role = role_of(analysis.shapes.of[index], context.type_of(index));
        const Operand slot = context.variables[index] =
            context.module.add_global({role, 0, std::string(variable.name)}, context.type_of(index));
        const Sharing sharing = analysis.has_workers() ? analysis.parallel->sharing[index] : Sharing::ReadOnly;
        if (sharing == Sharing::Private && role == Role::Array) image.private_arrays.push_back(slot.index);
        if (sharing == Sharing::Logged || sharing == Sharing::PrivateAndLogged) {
            context.log_targets[index] = static_cast<uint32_t>(image.logged_slots.size());
            image.logged_slots.push_back(slot.index);
        }
    }
}

// Returns how many units there are.
uint32_t number_units(LoweringContext& context) {
    const Analysis& analysis = context.analysis;
    ProgramImage& image = context.module.module.image;
    uint32_t count = kFixedUnitCount;
    if (analysis.has_workers()) image.worker_unit = count++;
    for (uint32_t index = 0; index < context.program.functions.size(); ++index) {
        const ast::Function& function = context.program.functions[index];
        const FunctionUsage& usage = analysis.usage.functions[index];
        context.serial_units.push_back(function.body != nullptr && usage.is_reachable ? count++ : kNoUnit);
        context.worker_units.push_back(analysis.has_workers() && analysis.parallel->is_called[index] ? count++
                                                                                                     : kNoUnit);
        if (function.body == nullptr) continue;
        image.functions.push_back({std::string(function.name),
                                   usage.is_called_by_name ? context.serial_units.back() : kNoUnit,
                                   function.parameter_count});
    }
    return count;
}

void describe_program(LoweringContext& context) {
    const ast::Program& program = context.program;
    const Usage& usage = context.analysis.usage;
    Module& module = context.module.module;
    module.has_aliased_globals = usage.has_symbol_table;
    module.needs_oniguruma = usage.needs_groups || context.options.perl_regex;
    ProgramImage& image = module.image;
    image.sources = program.sources.names();
    image.columns = program.columns;
    image.libraries = program.libraries;
    if (context.options.uses(Optimisation::FieldPruning)) image.field_limit = usage.last_field;
    image.reads_input = usage.reads_input;
    image.has_begin_file = !program.rules[kBeginFileUnit].empty();
    image.has_end_file = !program.rules[kEndFileUnit].empty();
    image.reads_terminator = usage.mentions(Special::RT);
    image.worker_counts_records = context.analysis.has_workers() && context.analysis.parallel->counts_records;
}

Unit lower_rules(LoweringContext& context, FixedUnit unit, Thread thread) {
    const std::vector<ast::Statement*>& rules = context.program.rules[unit];
    Lowerer lowerer(context, thread, concat(kUnitNames[unit], thread == Thread::Worker ? ".worker" : ""), Type::None,
                    rules.empty() ? 1 : rules.front()->position.line);
    return unit == kMainUnit ? lowerer.main_loop() : lowerer.rules(unit);
}

Unit lower_function(LoweringContext& context, uint32_t index, Thread thread) {
    const ast::Function& function = context.program.functions[index];
    return Lowerer(context, thread, concat(function.name, thread == Thread::Worker ? ".worker" : ""),
                   context.analysis.types.results[index].representation(), function.position.line)
        .function(index);
}

}  // namespace

Type LoweringContext::type_of(uint32_t variable) const {
    return analysis.shapes.of[variable] == Shape::Array ? Type::Pointer
                                                        : analysis.types.variables[variable].representation();
}

Lowerer::Lowerer(LoweringContext& context, Thread thread, std::string name, Type result, uint32_t line)
    : context_(context),
      program_(context.program),
      usage_(context.analysis.usage),
      shapes_(context.analysis.shapes),
      types_(context.analysis.types),
      plan_(thread == Thread::Worker && context.analysis.parallel ? &*context.analysis.parallel : nullptr),
      module_(context.module),
      code_(context.module, std::move(name), result, line),
      exit_(code_.new_label()),
      unwind_(exit_) {}

Unit Lowerer::rules(FixedUnit unit) {
    for (const Statement* rule : program_.rules[unit]) statement(*rule);
    code_.place(exit_);
    return code_.finish();
}

// For each array that the main rules index by a fixed field.
void Lowerer::look_ahead() {
    constexpr size_t kMostSites = 4;
    std::vector<std::pair<uint32_t, double>> sites;
    const auto note = [&](const Expression& use) {
        if ((!use.is(Kind::Element) && !use.is(Kind::In)) || use.operands.size() != 2 || !shapes_.is_array(use[0]) ||
            !use[1].is(Kind::Field))
            return;
        const Expression& number = use[1][0];
        const std::pair site(use[0].symbol, number.number);
        const bool is_fixed = number.is(Kind::Number) && number.number >= 0 && number.number < 1000;
        if (is_fixed && !is_logged(site.first) && sites.size() < kMostSites && std::ranges::count(sites, site) == 0)
            sites.push_back(site);
    };
    const auto visit = [&](const auto& self, const Statement& statement) -> void {
        // A rule like NR == FNR { table[$1] = $2 } says nothing of the records that follow.
        ast::for_each_own_expression(statement, note);
        for (const Statement* child : statement.children) {
            if (!statement.is(Statement::Kind::If) || !is_rarely(*statement.expression, child == statement.children[0]))
                self(self, *child);
        }
    };
    for (const Statement* rule : program_.rules[kMainUnit]) visit(visit, *rule);
    for (const auto& [variable, field] : sites) {
        code_.emit(Op::look_ahead, {site(GlobalSlot::Role::LookAhead), context_.variables[variable],
                                    integer(static_cast<int64_t>(field))});
    }
}

Unit Lowerer::main_loop() {
    const Label refill = code_.new_label();
    const Label rules = code_.new_label();
    unwind_ = code_.new_label();
    const Label head = next_record_.emplace(code_.begin_loop());
    if (context_.instrumentation == Instrumentation::CountLines) code_.emit(Op::resume_line, {integer(0)});
    code_.branch(Op::next_buffered_record, {}, false, plan_ != nullptr ? exit_ : refill);
    code_.place(rules);
    if (context_.options.uses(Optimisation::Prefetch)) look_ahead();
    for (const Statement* rule : program_.rules[kMainUnit]) statement(*rule);
    code_.jump(head);
    if (plan_ == nullptr) {
        code_.place(refill);
        code_.branch(Op::next_record, {}, true, rules);
        code_.jump(exit_);
    }
    code_.place(unwind_);
    code_.branch(Op::resumes_main_loop, {}, false, exit_);
    code_.jump(head);
    code_.end_loop();
    code_.place(exit_);
    return code_.finish();
}

Unit Lowerer::function(uint32_t index) {
    const ast::Function& function = program_.functions[index];
    const uint32_t passed = usage_.functions[index].most_arguments;
    const uint32_t end = function.first_parameter + function.parameter_count;
    code_.set_parameter_count(passed);
    for (uint32_t variable = function.first_parameter; variable < end; ++variable) {
        const Type type = context_.type_of(variable);
        const std::string_view name = program_.variables[variable].name;
        context_.variables[variable] =
            may_be_counted(type) ? code_.add_owner(type, name) : code_.add_register(type, name);
    }
    if (usage_.functions[index].makes_calls) code_.emit(Op::check_stack);
    if (usage_.functions[index].makes_calls && plan_ != nullptr) code_.emit(Op::poll_cancellation);
    for (uint32_t variable = function.first_parameter + passed; variable < end; ++variable) {
        if (shapes_.of[variable] != Shape::Array) continue;
        const Operand owner = code_.add_owner(Type::Value);
        code_.emit_into(owner, Op::new_array, {});
        code_.emit_into(context_.variables[variable], Op::array_of, {owner});
    }
    statement(*function.body);
    code_.place(exit_);
    return code_.finish();
}

}  // namespace ir

ir::Module lower(const ast::Program& program, const Analysis& analysis, const RunOptions& options,
                 Instrumentation instrumentation) {
    using namespace ir;
    ir::LoweringContext context{program, analysis, options, instrumentation};
    describe_program(context);
    declare_globals(context);
    std::vector<ir::Unit>& units = context.module.module.units;
    units.resize(number_units(context));
    for (uint32_t unit = 0; unit < kFixedUnitCount; ++unit)
        units[unit] = lower_rules(context, static_cast<FixedUnit>(unit), Thread::Serial);
    if (analysis.has_workers())
        units[context.module.module.image.worker_unit] = lower_rules(context, kMainUnit, Thread::Worker);
    for (uint32_t index = 0; index < program.functions.size(); ++index) {
        if (context.serial_units[index] != kNoUnit)
            units[context.serial_units[index]] = lower_function(context, index, Thread::Serial);
        if (context.worker_units[index] != kNoUnit)
            units[context.worker_units[index]] = lower_function(context, index, Thread::Worker);
    }
    return std::move(context.module.module);
}

}  // namespace jitawk
