// The module as a whole: globals, the image, and the frame of each kind of unit.
#include "codegen/analysis/tables.h"
#include "codegen/ir/call_notes.h"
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
        context.variables[index] = context.module.add_global(
            {role, 0, std::string(variable.name), analysis.storage.is_unboxed[index]}, context.type_of(index));
    }
    for (const std::vector<uint32_t>& arrays : analysis.storage.sharers) {
        const Operand table = context.module.add_global({SlotRole::SharedTable}, Type::Pointer);
        for (const uint32_t array : arrays)
            context.module.module.image.globals[context.variables[array].index].bits = table.index;
    }
}

uint32_t add_unit(LoweringContext& context) {
    context.module.module.units.emplace_back();
    return static_cast<uint32_t>(context.module.module.units.size() - 1);
}

// Those that have a body here get a unit.
using Bodies = std::span<const ast::Statement* const>;

void number_functions(LoweringContext& context, Variant& variant, Bodies bodies) {
    variant.units.resize(bodies.size(), kNoUnit);
    for (size_t index = 0; index < bodies.size(); ++index) {
        if (bodies[index] != nullptr) variant.units[index] = add_unit(context);
    }
}

void lower_functions(LoweringContext& context, const Variant& variant, Bodies bodies) {
    for (uint32_t index = 0; index < bodies.size(); ++index) {
        if (bodies[index] == nullptr) continue;
        const ast::Function& function = context.program.functions[index];
        const Type result = context.analysis.types.results[index].representation();
        context.module.module.units[variant.units[index]] =
            Lowerer(context, variant, function.name, result, function.position.line).function(index, *bodies[index]);
    }
}

std::vector<const ast::Statement*> select_bodies(Bodies bodies, const auto& is_wanted) {
    std::vector<const ast::Statement*> selected;
    selected.reserve(bodies.size());
    for (uint32_t index = 0; index < bodies.size(); ++index)
        selected.push_back(is_wanted(index) ? bodies[index] : nullptr);
    return selected;
}

std::vector<const ast::Statement*> list_bodies(const ast::Program& program) {
    std::vector<const ast::Statement*> bodies;
    bodies.reserve(program.functions.size());
    for (const ast::Function& function : program.functions) bodies.push_back(function.body);
    return bodies;
}

Lowerer lowerer_for_rules(LoweringContext& context, const Variant& variant, FixedUnit unit) {
    const std::vector<ast::Statement*>& rules = context.program.rules[unit];
    return {context, variant, kUnitNames[unit], Type::None, rules.empty() ? 1 : rules.front()->position.line};
}

// Returns the unit of its rules.
uint32_t lower_variant(LoweringContext& context, Variant variant, Bodies rules, Bodies functions) {
    const uint32_t unit = add_unit(context);
    number_functions(context, variant, functions);
    context.module.module.units[unit] = lowerer_for_rules(context, variant, kMainUnit).main_loop(rules);
    lower_functions(context, variant, functions);
    return unit;
}

KeyedOrder lower_sort_keys(LoweringContext& context, uint32_t function) {
    const bool may_compare = context.analysis.usage.functions[function].is_called_by_name &&
                             !context.options.big_numbers && context.options.uses(Optimisation::SortKeys) &&
                             context.instrumentation == Instrumentation::None;
    std::optional<Comparer> comparer =
        may_compare ? find_comparer(context.program, context.analysis.usage, function) : std::nullopt;
    if (!comparer) return {};
    const ast::Function& definition = context.program.functions[function];
    const Variant variant{.suffix = ".keys"};
    comparer->order.unit = add_unit(context);
    context.module.module.units[comparer->order.unit] =
        Lowerer(context, variant, definition.name, Type::Value, definition.position.line)
            .sort_keys(function, *comparer);
    return comparer->order;
}

void lower_serial_run(LoweringContext& context) {
    const ast::Program& program = context.program;
    const std::vector<FunctionUsage>& usages = context.analysis.usage.functions;
    Module& module = context.module.module;
    module.units.resize(kFixedUnitCount);
    Variant variant;
    const auto bodies = select_bodies(list_bodies(program), [&](uint32_t index) { return usages[index].is_reachable; });
    number_functions(context, variant, bodies);
    for (uint32_t index = 0; const ast::Function& function : program.functions) {
        const uint32_t unit = usages[index].is_called_by_name ? variant.units[index] : kNoUnit;
        if (function.body != nullptr)
            module.image.functions.push_back(
                {std::string(function.name), unit, function.parameter_count, lower_sort_keys(context, index)});
        ++index;
    }
    for (const FixedUnit unit : {kBeginUnit, kMainUnit, kEndUnit, kBeginFileUnit, kEndFileUnit}) {
        Lowerer lowerer = lowerer_for_rules(context, variant, unit);
        module.units[unit] = unit == kMainUnit ? lowerer.main_loop(program.rules[unit]) : lowerer.rules(unit);
    }
    lower_functions(context, variant, bodies);
}

std::vector<uint32_t> slots_of(const LoweringContext& context, std::vector<uint32_t> variables) {
    for (uint32_t& variable : variables) variable = context.variables[variable].index;
    return variables;
}

void describe_variables(LoweringContext& context, const ThreadPlan& plan, PlanImage& image) {
    for (uint32_t variable = 0; variable < plan.sharing.of.size(); ++variable) {
        if (!context.program.variables[variable].is_global()) continue;
        const uint32_t slot = context.variables[variable].index;
        if (plan.is(variable, Sharing::Private) && context.analysis.shapes.of[variable] == Shape::Array)
            image.private_arrays.push_back(slot);
        if (plan.is(variable, Sharing::Guessed)) image.guessed.push_back(slot);
        if (plan.is(variable, Sharing::Counted)) image.counted.push_back(slot);
        if (plan.is(variable, Sharing::LastValue))
            image.last_values.push_back({slot, context.flag(context.assignment_flags, variable).index});
    }
    for (const auto& [pattern, flag] : context.range_flags) image.guessed.push_back(flag.index);
    for (const ThreadPlan::Family& family : plan.families) {
        image.families.push_back({slots_of(context, family.arrays), slots_of(context, family.wholes), family.level,
                                  family.is_ordered, family.is_summed});
    }
    std::ranges::transform(plan.requests, std::back_inserter(image.requests), &ThreadPlan::Request::form);
}

// Units are named as in main.worker, main.worker2 for a second pass, core1, and main.worker.b for a second plan.
PlanImage lower_plan(LoweringContext& context, const ThreadPlan& plan, std::string_view mark) {
    PlanImage image;
    Variant variant{Thread::Worker, concat(".worker", mark), {}, &plan};
    const auto closed =
        select_bodies(plan.code.functions, [&](uint32_t index) { return plan.sharing.functions[index].is_closed; });
    number_functions(context, variant, closed);
    lower_functions(context, variant, closed);
    for (const Code& pass : plan.passes) {
        variant.suffix = concat(".worker", image.passes.empty() ? "" : concat(image.passes.size() + 1), mark);
        image.passes.push_back(lower_variant(context, variant, {&pass.rules, 1}, pass.functions));
    }
    variant.thread = Thread::Shard;
    for (uint32_t level = 0; level < plan.level_count; ++level) {
        variant.suffix = concat(".core", level == 0 ? "" : concat(level + 1), mark);
        image.cores.push_back(add_unit(context));
        context.module.module.units[image.cores.back()] = lowerer_for_rules(context, variant, kMainUnit).core(level);
    }
    describe_variables(context, plan, image);
    image.printing_pass = plan.printing_pass;
    image.group = 1 + plan.code.getline_count;
    image.counts_records = plan.code.counts_records;
    image.redirects_output = plan.code.redirects_output;
    image.is_speculative =
        !image.guessed.empty() || !std::ranges::all_of(plan.families, &ThreadPlan::Family::is_summed);
    return image;
}

void lower_threads(LoweringContext& context, const ThreadPlans& plans) {
    ProgramImage& image = context.module.module.image;
    const Usage& usage = context.analysis.usage;
    if (plans.list.empty()) image.serial_reason = plans.obstacle.describe(context.program.sources);
    image.end_reads_record = context.analysis.end_reads_record;
    image.end_sees_changed_fields =
        context.analysis.end_reads_record && (usage.assigns_fields || usage.may_assign_record);
    for (const ThreadPlan& plan : plans.list)
        image.plans.push_back(lower_plan(context, plan, image.plans.empty() ? "" : ".b"));
}

void lower_parts(LoweringContext& context, const DistributionPlan& plan) {
    PartImage& image = context.module.module.image.part;
    if (plan.obstacle) {
        image.refusal = plan.obstacle->describe(context.program.sources);
        return;
    }
    Variant variant{Thread::Part, ".part", {}, nullptr, &plan, std::vector(context.variables.size(), ast::kNone)};
    for (const auto& [variable, folded] : plan.histories.of) {
        variant.log_targets[variable] = static_cast<uint32_t>(image.folded.size());
        image.folded.emplace_back(folded).slot = context.variables[variable].index;
    }
    image.unit = lower_variant(context, variant, {&plan.code.rules, 1}, plan.code.functions);
    image.digest = kEmptyHash;
    for (const SourceText& source : context.program.sources.all())
        image.digest = stable_hash("\n", stable_hash(source.text, image.digest));
    image.given = slots_of(context, plan.given);
    image.needs = plan.needs;
    image.has_guarded_prints = plan.histories.has_guarded_prints;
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

}  // namespace

Type LoweringContext::type_of(uint32_t variable) const {
    return analysis.shapes.of[variable] == Shape::Array ? Type::Pointer
                                                        : analysis.types.variables[variable].representation();
}

Operand LoweringContext::flag(std::map<uint32_t, Operand>& flags, uint32_t key) {
    Operand& known = flags[key];
    return known.exists() ? known : known = module.add_global({SlotRole::UnboxedInteger}, Type::Integer);
}

Lowerer::Lowerer(LoweringContext& context, const Variant& variant, std::string_view name, Type result, uint32_t line)
    : context_(context),
      program_(context.program),
      usage_(context.analysis.usage),
      shapes_(context.analysis.shapes),
      types_(context.analysis.types),
      thread_(variant.thread),
      variant_(variant),
      threads_(variant.threads),
      plan_(variant.parts),
      module_(context.module),
      code_(context.module, concat(name, variant.suffix), variant.thread, result, line),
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

Unit Lowerer::main_loop(std::span<const Statement* const> rules) {
    for (const uint32_t array : context_.analysis.storage.deferred_sums) {
        if (thread_ == Thread::Serial) deferred_sums_[array] = site(SlotRole::DeferredSums);
    }
    const Label refill = code_.new_label();
    const Label first_rule = code_.new_label();
    unwind_ = code_.new_label();
    const Label head = next_record_.emplace(code_.begin_loop());
    if (context_.instrumentation == Instrumentation::CountLines) code_.emit(Op::resume_line, {integer(0)});
    call_scout(rules);
    code_.branch(Op::next_buffered_record, {}, false, thread_ == Thread::Worker ? exit_ : refill);
    code_.place(first_rule);
    for (const Statement* rule : rules) statement(*rule);
    code_.jump(head);
    if (thread_ != Thread::Worker) {
        code_.place(refill);
        finish_sums();
        code_.branch(Op::next_record, {}, true, first_rule);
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

void Lowerer::declare_local(uint32_t variable) {
    const Type type = context_.type_of(variable);
    const std::string_view name = program_.variables[variable].name;
    context_.variables[variable] = may_be_counted(type) ? code_.add_owner(type, name) : code_.add_register(type, name);
}

void Lowerer::begin_function(uint32_t index) {
    const ast::Function& function = program_.functions[index];
    const uint32_t passed = usage_.functions[index].most_arguments;
    const uint32_t end = function.first_parameter + function.parameter_count;
    code_.set_function(function.name, passed);
    for (uint32_t variable = function.first_parameter; variable < end; ++variable) declare_local(variable);
    if (usage_.functions[index].makes_calls) code_.emit(Op::check_stack);
    if (usage_.functions[index].makes_calls && thread_ == Thread::Worker) code_.emit(Op::poll_cancellation);
    for (uint32_t variable = function.first_parameter + passed; variable < end; ++variable) {
        if (shapes_.of[variable] != Shape::Array) continue;
        const Operand owner = code_.add_owner(Type::Value);
        code_.emit_into(owner, Op::new_array, {cells_of(variable)});
        code_.emit_into(context_.variables[variable], Op::array_of, {owner});
    }
}

Unit Lowerer::function(uint32_t index, const Statement& body) {
    begin_function(index);
    statement(body);
    code_.place(exit_);
    return code_.finish();
}

Unit Lowerer::sort_keys(uint32_t index, const Comparer& comparer) {
    comparer_ = &comparer;
    begin_function(index);
    for (const Statement* preparation : comparer.preparations) statement(*preparation);
    const Operand level = context_.variables[program_.functions[index].first_parameter + 2];
    for (int64_t number = 0; const Expression* sort_key : comparer.keys) {
        const Label other = code_.new_label();
        begin_statement(sort_key->position.line);
        code_.branch(Op::equal_numbers, {level, integer(number++)}, false, other);
        code_.move(code_.result(), code_.emit(Op::keep, {value(*sort_key)}));
        code_.jump(exit_);
        code_.place(other);
    }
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
    lower_serial_run(context);
    if (analysis.threads) lower_threads(context, *analysis.threads);
    if (analysis.distribution) lower_parts(context, *analysis.distribution);
    add_call_notes(context.module.module);
    return std::move(context.module.module);
}

}  // namespace jitawk
