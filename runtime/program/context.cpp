#include "runtime/program/context.h"

#include <unistd.h>

#include "runtime/output/in_place.h"
#include "runtime/parallel/worker.h"
#include "runtime/value/conversion.h"

#if __has_feature(address_sanitizer)
#include <sanitizer/lsan_interface.h>
#endif

namespace jitawk {
namespace {

constexpr int kFatalStatus = 2;

}  // namespace

Context::Context(const Program& program, const char* stack_limit)
    : encoding(program.encoding),
      has_plain_numbers(!program.options.non_decimal_data),
      quotes_output(program.options.csv_output != RunOptions::CsvOutput::Off),
      stack_limit(stack_limit),
      scanner(program.options.uses(Optimisation::VectorInput) ? best_scanner() : plain_scanner()),
      program(program),
      options(program.options),
      sub_rules(options.sub_rules()),
      number_syntax{options.non_decimal_data, options.posix, options.decimal_comma},
      regex_environment(make_regex_environment(*this, options, encoding, program.load_oniguruma)),
      regex_cache(regex_environment),
      record(heap, program.image.field_limit),
      input(*this),
      streams(*this),
      globals(*this),
      procinfo(options.has_extensions() ? globals.find_array("PROCINFO") : nullptr),
      environment(globals.find_array("ENVIRON")) {
    if (!options.uses(Optimisation::DenseArrays)) heap.forbid_dense_arrays();
    initialize_specials(*this);
}

Context::~Context() {
    for (const Value value : specials) heap.release(value);
}

void print_message(const Program& program, std::string_view message) {
    write_all(STDERR_FILENO, concat(program.name, ": ", message, '\n'));
}

std::string Context::describe(std::string_view severity, const std::string& message) {
    std::string text = concat(line == 0 ? "" : program.image.locate(line) + ": ", severity, ": ", message);
    if (file_record_number > 0) text += concat(" (", input.file_name(), ", record ", file_record_number, ")");
    return text;
}

void Context::warn(const std::string& message) {
    if (worker != nullptr) worker->abandon_chunk();
    standard_output.flush(*this);
    print_message(program, describe("warning", message));
}

void Context::warn_once(const std::string& message) {
    if (warnings_given_.insert(message).second) warn(message);
}

void Context::stop(const std::string& message) {
    if (worker != nullptr) worker->abandon_chunk();
    // A second failure, while cleaning up after the first, is reported and ends the process.
    const bool is_first = !std::exchange(is_stopping_, true);
    if (is_first && in_place_edit) in_place_edit->discard(*this);
    if (is_first) standard_output.try_flush();
    print_message(program, describe("fatal", message));
    if (!is_first) _exit(kFatalStatus);
    exit(kFatalStatus);
}

void Context::exit(int status) {
    line = 0;
    if (!streams.close_all() && status == 0) status = kFatalStatus;
    standard_output.flush(*this);
    input.finish();
    program.executor.finish(*this);
#if __has_feature(address_sanitizer)
    if (!is_stopping_) __lsan_do_leak_check();
#endif
    _exit(status);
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
