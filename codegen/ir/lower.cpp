// The module as a whole: globals, the image, and the frame of each kind of unit.
#include "codegen/analysis/tables.h"
#include "codegen/ir/lowerer.h"
#include "runtime/support/stable_hash.h"

namespace jitawk {
namespace ir {
namespace {

using SlotRole = GlobalSlot::Role;

constexpr std::string_view kUnitNames[] = {"BEGIN", "main", "END", "BEGINFILE", "ENDFILE"};

SlotRole role_of(Shape shape, Type type) {
    if (shape != Shape::Scalar) return shape == Shape::Array ? SlotRole::Array : SlotRole::Flexible;
    switch (type) {
    case Type::Integer: return SlotRole::UnboxedInteger;
    case Type::Number: return SlotRole::UnboxedNumber;
    case Type::Numeric: return SlotRole::Numeric;
    default: return SlotRole::Boxed;
    }
}

void declare_globals(LoweringContext& context) {
    const Analysis& analysis = context.analysis;
    context.variables.resize(context.program.variables.size());
    for (uint32_t index = 0; index < context.variables.size(); ++index) {
        const ast::Variable& variable = context.program.variables[index];
        if (!variable.is_global()) continue;
        const SlotRole role = role_of(analysis.shapes.of[index], context.type_of(index));
        context.variables[index] =
            context.module.add_global({role, 0, std::string(variable.name)}, context.type_of(index));
    }
}

// Lists the variables that a variant logs, each as its plan describes it.
template <typename Description>
std::vector<Description> list_logged(LoweringContext& context, Thread thread,
                                     const std::unordered_map<uint32_t, Description>& descriptions) {
    std::vector<uint32_t>& targets = context.variant(thread).log_targets;
    targets.resize(context.variables.size(), ast::kNone);
    std::vector<Description> logged;
    for (uint32_t variable = 0; variable < targets.size(); ++variable) {
        if (!descriptions.contains(variable)) continue;
        targets[variable] = static_cast<uint32_t>(logged.size());
        logged.emplace_back(descriptions.at(variable)).slot = context.variables[variable].index;
    }
    return logged;
}

// Returns how many units there are.
uint32_t number_units(LoweringContext& context) {
    const Analysis& analysis = context.analysis;
    ProgramImage& image = context.module.module.image;
    uint32_t count = kFixedUnitCount;
    if (analysis.has_workers()) image.worker_unit = count++;
    if (analysis.has_parts()) image.part.unit = count++;
    for (uint32_t index = 0; index < context.program.functions.size(); ++index) {
        const ast::Function& function = context.program.functions[index];
        const FunctionUsage& usage = analysis.usage.functions[index];
        const uint32_t serial_unit = function.body != nullptr && usage.is_reachable ? count++ : kNoUnit;
        context.variant(Thread::Serial).units.push_back(serial_unit);
        for (const Thread thread : {Thread::Worker, Thread::Part}) {
            Variant& variant = context.variant(thread);
            variant.units.push_back(variant.plan != nullptr && variant.plan->is_called[index] ? count++ : kNoUnit);
        }
        if (function.body == nullptr) continue;
        image.functions.push_back(
            {std::string(function.name), usage.is_called_by_name ? serial_unit : kNoUnit, function.parameter_count});
    }
    return count;
}

void describe_workers(LoweringContext& context, const ParallelPlan& plan) {
    ProgramImage& image = context.module.module.image;
    context.variant(Thread::Worker).plan = &plan;
    image.logged = list_logged(context, Thread::Worker, plan.logging);
    image.worker_counts_records = plan.counts_records;
    image.worker_group = 1 + plan.getline_count;
    image.end_sees_changed_fields = plan.end_sees_changed_fields;
    for (uint32_t variable = 0; variable < plan.sharing.size(); ++variable) {
        if (plan.sharing[variable] == Sharing::Private && context.analysis.shapes.of[variable] == Shape::Array)
            image.private_arrays.push_back(context.variables[variable].index);
    }
}

void describe_parts(LoweringContext& context, const DistributionPlan& plan) {
    PartImage& image = context.module.module.image.part;
    if (plan.obstacle) {
        image.refusal = plan.obstacle->describe(context.program.sources);
        return;
    }
    context.variant(Thread::Part).plan = &plan;
    image.digest = kEmptyHash;
    for (const SourceText& source : context.program.sources.all())
        image.digest = stable_hash("\n", stable_hash(source.text, image.digest));
    image.folded = list_logged(context, Thread::Part, plan.folding);
    for (const uint32_t variable : plan.given) image.given.push_back(context.variables[variable].index);
    image.needs = plan.needs;
    image.has_guarded_prints = plan.has_guarded_prints;
    image.end_reads_record = plan.end_reads_record;
    image.reads_zone = plan.reads_zone;
    image.groups_digits = plan.groups_digits;
    image.date_formats = plan.date_formats;
}

void describe_program(LoweringContext& context) {
    const ast::Program& program = context.program;
    const Usage& usage = context.analysis.usage;
    Module& module = context.module.module;
    module.disabled = context.options.disabled;
    module.has_aliased_globals = usage.has_symbol_table;
    module.image.needs_oniguruma = usage.needs_groups || context.options.perl_regex;
    ProgramImage& image = module.image;
    image.sources = program.sources.names();
    image.columns = program.columns;
    image.tables = describe_tables(program, usage);
    image.libraries = program.libraries;
    if (context.options.uses(Optimisation::FieldPruning)) {
        image.field_limit = usage.last_field;
        image.tables.last_numbered_field = usage.last_numbered_field;
    }
    image.reads_input = usage.reads_input;
    image.has_begin_file = !program.rules[kBeginFileUnit].empty();
    image.has_end_file = !program.rules[kEndFileUnit].empty();
    image.reads_terminator = usage.mentions(Special::RT);
}

Unit lower_rules(LoweringContext& context, FixedUnit unit, Thread thread) {
    const std::vector<ast::Statement*>& rules = context.program.rules[unit];
    Lowerer lowerer(context, thread, std::string(kUnitNames[unit]), Type::None,
                    rules.empty() ? 1 : rules.front()->position.line);
    return unit == kMainUnit ? lowerer.main_loop() : lowerer.rules(unit);
}

Unit lower_function(LoweringContext& context, uint32_t index, Thread thread) {
    const ast::Function& function = context.program.functions[index];
    return Lowerer(context, thread, std::string(function.name), context.analysis.types.results[index].representation(),
                   function.position.line)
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
      thread_(thread),
      variant_(context.variant(thread)),
      plan_(variant_.plan),
      module_(context.module),
      code_(context.module, std::move(name), thread, result, line),
      exit_(code_.new_label()),
      unwind_(exit_) {}

Unit Lowerer::rules(FixedUnit unit) {
    for (const Statement* rule : program_.rules[unit]) statement(*rule);
    code_.place(exit_);
    return code_.finish();
}

// Before anything outside the main rules can see the arrays.
void Lowerer::finish_sums() {
    for (const auto& [array, sums] : deferred_sums_) code_.emit(Op::finish_sums, {context_.variables[array], sums});
}

Unit Lowerer::main_loop() {
    for (const uint32_t array : context_.analysis.deferrable_sums) {
        if (plan_ == nullptr) deferred_sums_[array] = site(SlotRole::DeferredSums);
    }
    const Label refill = code_.new_label();
    const Label rules = code_.new_label();
    unwind_ = code_.new_label();
    const Label head = next_record_.emplace(code_.begin_loop());
    if (context_.instrumentation == Instrumentation::CountLines) code_.emit(Op::resume_line, {integer(0)});
    code_.branch(Op::next_buffered_record, {}, false, thread_ == Thread::Worker ? exit_ : refill);
    code_.place(rules);
    for (const Statement* rule : program_.rules[kMainUnit]) statement(*rule);
    code_.jump(head);
    if (thread_ != Thread::Worker) {
        code_.place(refill);
        finish_sums();
        code_.branch(Op::next_record, {}, true, rules);
        code_.jump(exit_);
    }
    code_.place(unwind_);
    code_.release_all_holders();
    code_.branch(Op::resumes_main_loop, {}, false, exit_);
    code_.jump(head);
    code_.end_loop();
    code_.place(exit_);
    finish_sums();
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
    if (usage_.functions[index].makes_calls && thread_ == Thread::Worker) code_.emit(Op::poll_cancellation);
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
    context.module.marks_ascii = options.uses(Optimisation::AsciiMarks);
    context.module.outlives_failed_writes = analysis.usage.has_procinfo;
    describe_program(context);
    declare_globals(context);
    if (analysis.has_workers()) describe_workers(context, *analysis.parallel);
    if (analysis.distribution) describe_parts(context, *analysis.distribution);
    std::vector<ir::Unit>& units = context.module.module.units;
    units.resize(number_units(context));
    for (uint32_t unit = 0; unit < kFixedUnitCount; ++unit)
        units[unit] = lower_rules(context, static_cast<FixedUnit>(unit), ir::Thread::Serial);
    const ProgramImage& image = context.module.module.image;
    if (analysis.has_workers()) units[image.worker_unit] = lower_rules(context, kMainUnit, ir::Thread::Worker);
    if (analysis.has_parts()) units[image.part.unit] = lower_rules(context, kMainUnit, ir::Thread::Part);
    for (uint32_t index = 0; index < program.functions.size(); ++index) {
        for (const ir::Thread thread : {ir::Thread::Serial, ir::Thread::Worker, ir::Thread::Part}) {
            const uint32_t unit = context.variant(thread).units[index];
            if (unit != kNoUnit) units[unit] = lower_function(context, index, thread);
        }
    }
    return std::move(context.module.module);
}

}  // namespace jitawk
