#include "runtime/state/context.h"

#include <unistd.h>

#include <cerrno>
#include <csignal>

#include "runtime/state/in_place.h"

#if __has_feature(address_sanitizer)
#include <sanitizer/lsan_interface.h>
#endif

namespace jitawk {
namespace {

constexpr int kFatalStatus = 2;

// What a pipeline expects of a writer whose reader has gone.
[[noreturn]] void die_of_broken_pipe() {
    std::signal(SIGPIPE, SIG_DFL);
    std::raise(SIGPIPE);
    _exit(128 + SIGPIPE);
}

}  // namespace

Context::Context(const Program& program, const char* stack_limit)
    : Conversions({*this, program.messages,
                   program.options.uses(Optimisation::VectorInput) ? best_scanner() : plain_scanner(),
                   program.encoding}),
      program(program),
      options(program.options),
      sub_rules(options.sub_rules()),
      quotes_output(options.csv_output != RunOptions::CsvOutput::Off),
      reads_json(options.json),
      has_plain_letters(jitawk::has_plain_letters(program.encoding)),
      stack_limit(stack_limit),
      regex_environment(make_regex_environment(*this, options, encoding, program.load_oniguruma)),
      regex_cache(regex_environment),
      record(heap, program.image.field_limit),
      input(*this),
      streams(*this),
      globals(*this),
      procinfo(options.has_extensions() ? globals.find_array("PROCINFO") : nullptr),
      environment(globals.find_array("ENVIRON")) {
    has_plain_numbers = options.has_plain_numbers();
    if (options.big_numbers) big_numbers = &own_big_numbers;
    collates = options.posix;
    warns_of_misread_numbers = options.header;
    has_unset_fields = reads_json;
    if (reads_json) {
        record.read_as_json(std::make_unique<JsonRecord>(program.image.columns, options.uses(Optimisation::JsonShapes)),
                            globals.find_array("FIELDS"));
    }
    number_syntax = {options.non_decimal_data, options.posix, options.decimal_comma, options.decimal_point()};
    if (number_syntax.point != '.') format_flags = Conversion::kLocal;
    if (encoding == Encoding::Utf8 && options.uses(Optimisation::AsciiMarks)) heap.mark_ascii();
    if (!options.uses(Optimisation::DenseArrays)) heap.forbid_dense_arrays();
    initialize_specials(*this);
}

Context::~Context() {
    for (const Value value : specials) heap.release(value);
}

std::string Context::describe(std::string_view severity, const std::string& message) {
    if (line != 0) checks::note(ir::kReports);
    std::string text = concat(line == 0 ? "" : program.image.locate(line) + ": ", severity, ": ", message);
    const int64_t number = file_record_number - input.records_before();
    if (number > 0) text += concat(" (", input.file_name(), ", record ", number, ")");
    return text;
}

void Context::warn(const std::string& message) {
    if (worker != nullptr) worker->abandon_chunk();
    // A failure that passed would set ERRNO, which a warning must not.
    if (!may_outlive_failure_of(standard_output)) standard_output.flush(*this);
    messages.print(describe("warning", message));
}

void Context::warn_once(const std::string& message) {
    if (warnings_given_.insert(message).second) warn(message);
}

void Context::share_warnings_of(const Context& other) {
    warnings_given_ = other.warnings_given_;
    regex_cache.share_warnings_of(other.regex_cache);
}

void Context::run_unit(Phase new_phase, uint32_t unit) {
    checks::note(ir::kTouchesGlobals);
    const Phase outer = std::exchange(phase, new_phase);
    Value result;
    program.executor.call(*this, unit, &result);
    phase = outer;
}

void Context::stop(const std::string& message) {
    if (worker != nullptr) worker->abandon_chunk();
    // A second failure, while cleaning up after the first, is reported and ends the process.
    const bool is_first = !std::exchange(is_stopping_, true);
    if (is_first && in_place_edit) in_place_edit->discard(*this);
    if (is_first) standard_output.try_flush();
    messages.print(describe("fatal", message));
    if (!is_first) _exit(kFatalStatus);
    exit(kFatalStatus);
}

void Context::before_write() {
    if (worker != nullptr) worker->abandon_chunk();
}

bool Context::may_outlive_failure_of(const Output& output) const {
    return find_stream_setting(output.name(), "NONFATAL") != nullptr ||
           (&output == &standard_output && find_stream_setting("-", "NONFATAL") != nullptr);
}

void Context::write_failed(const Output& output, int error) {
    const bool is_standard = &output == &standard_output;
    if (is_standard && in_place_edit) in_place_edit->note_failed_write(error);
    if (may_outlive_failure_of(output)) return set_errno(*this, error);
    if (error == EPIPE && is_standard) {
        streams.flush_quietly();
        die_of_broken_pipe();
    }
    const std::string name = !is_standard    ? in_quotes(output.name())
                             : in_place_edit ? in_quotes(input.file_name())
                                             : "standard output";
    fail(concat("cannot write to ", name, ": ", error_text(error)));
}

// A network file system may report a failed write only when a descriptor is closed.
void Context::close_standard_output() {
    standard_output.flush(*this);
    standard_output.check(*this, FileDescriptor(dup(STDOUT_FILENO)).close());
}

void Context::exit(int status) {
    const checks::Scope no_operation_goes_on;
    line = 0;
    if (const std::unique_ptr<InPlaceEdit> edit = std::move(last_edit); edit && status != 0) edit->undo(*this);
    if (!is_stopping_) input.give_back_standard_input();
    if (!streams.close_all() && status == 0) status = kFatalStatus;
    close_standard_output();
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
