#include "runtime/state/context.h"

namespace jitawk {

Context::Context(const Program& program, SerialState* serial, const char* stack_limit, HeapStock* stock)
    : program(program),
      options(program.options),
      serial(serial),
      sub_rules(options.sub_rules()),
      quotes_output(options.quotes_output()),
      stacks_records(options.stacks_records()),
      parses_lines(options.parses_lines()),
      has_plain_letters(jitawk::has_plain_letters(program.encoding)),
      stack_limit(stack_limit),
      conversions({errors, program.messages, options.uses(Optimisation::VectorInput) ? best_scanner() : plain_scanner(),
                   program.encoding}),
      heap(stock),
      regex_environment(make_regex_environment(errors, options, program.encoding)),
      regex_cache(regex_environment),
      record(heap, program.image.field_limit),
      input(*this),
      streams(*this),
      globals(*this),
      procinfo(options.has_extensions() ? globals.find_array("PROCINFO") : nullptr),
      environment(globals.find_array("ENVIRON")) {
    conversions.has_plain_numbers = options.has_plain_numbers();
    if (options.big_numbers) conversions.big_numbers = &own_big_numbers;
    conversions.collates = options.posix;
    conversions.reads_tables = options.has_column_names();
    conversions.marks.comma = options.comma;
    conversions.number_syntax = {options.non_decimal_data, options.posix, options.comma == MarkRole::Decimal,
                                 options.decimal_point()};
    if (conversions.number_syntax.point != '.') conversions.format_flags = Conversion::kLocal;
    conversions.marks_ascii = program.encoding == Encoding::Utf8 && options.uses(Optimisation::AsciiMarks);
    if (conversions.marks_ascii) heap.mark_ascii();
    if (!options.uses(Optimisation::DenseArrays)) heap.forbid_dense_arrays();
    initialize_specials(*this);
}

Context::~Context() {
    for (const Value value : specials) heap.release(value);
}

void Context::run_unit(Phase new_phase, uint32_t unit) {
    checks::note(ir::kTouchesGlobals);
    const Phase outer = std::exchange(phase, new_phase);
    Value result;
    program.executor.call(*this, unit, &result);
    phase = outer;
}

const Value* Context::find_procinfo(std::string_view name) const {
    return procinfo == nullptr ? nullptr : procinfo->find_named(name);
}

const Value* Context::find_stream_setting(std::string_view stream, std::string_view setting) const {
    if (procinfo == nullptr) return nullptr;
    const Value* own = find_procinfo(concat(stream, subscript_separator.view(), setting));
    return own != nullptr ? own : find_procinfo(setting);
}

}  // namespace jitawk
