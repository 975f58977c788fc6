#include "runtime/builtins/builtins.h"

#include "runtime/builtins/functions.h"
#include "runtime/ops/variables.h"
#include "runtime/state/calls.h"

namespace jitawk {
namespace {

using enum Builtin::Result;
using enum Builtin::Trait;
namespace in = builtin;
using ir::Op;

constexpr unsigned kPureExtension = kPure | kExtension;

constexpr Builtin kBuiltins[] = {
    {"length", "|x", Count, kPure | kDefaultsToRecord, in::length, "", Op::length},
    {"substr", "ss|s", String, kPure, in::substr, "", Op::substring},
    {"index", "ss", Count, kPure, in::index, "", Op::index},
    {"split", "so|ro", Count, kPure | kStoresPieces, in::split, "", Op::split_by_text},
    {"sub", "rs|l", Count, kPure | kDefaultsToRecord, in::sub, "", {Op::substitute, 1}},
    {"gsub", "rs|l", Count, kPure | kDefaultsToRecord, in::gsub, "", {Op::substitute, Bounds::kAll}},
    {"match", "sr|o", Count, kPure | kSetsMatch, in::match, "", Op::match},
    {"sprintf", "|s*", String, kPure, in::sprintf, "", Op::write_format},
    {"tolower", "s", String, kPure, in::tolower, "", {Op::in_case, LetterCase::Lower}},
    {"toupper", "s", String, kPure, in::toupper, "", {Op::in_case, LetterCase::Upper}},
    {"int", "s", Truncated, kPure | kMayBeBig, in::int_, "", Op::truncate},
    {"sqrt", "s", Number, kPure | kMayBeBig, in::sqrt, "", Op::square_root},
    {"exp", "s", Number, kPure | kMayBeBig, in::exp, "", {Op::real_function, RealFunction::Exponential}},
    {"log", "s", Number, kPure | kMayBeBig, in::log, "", Op::logarithm},
    {"sin", "s", Number, kPure | kMayBeBig, in::sin, "", {Op::real_function, RealFunction::Sine}},
    {"cos", "s", Number, kPure | kMayBeBig, in::cos, "", {Op::real_function, RealFunction::Cosine}},
    {"atan2", "ss", Number, kPure | kMayBeBig, in::atan2, "", Op::arc_tangent},
    {"rand", "", Number, kMayBeBig, in::rand, "", Op::random},
    {"srand", "|s", Number, 0, in::srand},
    {"close", "s|s", Number, 0, in::close},
    {"fflush", "|s", Number, 0, in::fflush},
    {"system", "s", Number, 0, in::system},

    {"gensub", "rss|s", Subject, kPureExtension | kDefaultsToRecord, in::gensub, "", Op::general_substitute},
    {"patsplit", "so|ro", Number, kPureExtension | kStoresPieces, in::patsplit},
    {"strtonum", "s", Number, kPureExtension | kMayBeBig, in::strtonum},
    {"asort", "a|as", Number, kExtension | kCallsBack | kStoresValues | kSuitsWorkers, in::asort},
    {"asorti", "a|as", Number, kExtension | kCallsBack | kStoresKeys | kSuitsWorkers, in::asorti},
    {"isarray", "x", Number, kPureExtension, in::isarray},
    {"typeof", "x|o", String, kPureExtension, in::typeof_},
    {"mkbool", "s", Any, kPureExtension, in::mkbool},
    {"and", "ss|s*", Number, kPureExtension | kMayBeBig, in::and_, "", {Op::combine_bits, BitOperation::And}},
    {"or", "ss|s*", Number, kPureExtension | kMayBeBig, in::or_, "", {Op::combine_bits, BitOperation::Or}},
    {"xor", "ss|s*", Number, kPureExtension | kMayBeBig, in::xor_, "", {Op::combine_bits, BitOperation::Xor}},
    {"compl", "s", Number, kPureExtension | kMayBeBig, in::compl_},
    {"lshift", "ss", Number, kPureExtension | kMayBeBig, in::lshift, "", {Op::combine_bits, BitOperation::ShiftLeft}},
    {"rshift", "ss", Number, kPureExtension | kMayBeBig, in::rshift, "", {Op::combine_bits, BitOperation::ShiftRight}},
    {"systime", "", Number, kExtension, in::systime},
    {"mktime", "s|s", Number, kPureExtension | kReadsZone, in::mktime},
    {"strftime", "|sss", String, kPureExtension | kReadsZone | kFormatsDate, in::strftime},
    {"dcgettext", "s|ss", String, kPureExtension, in::first_argument},
    {"dcngettext", "sss|ss", String, kPureExtension, in::dcngettext},
    {"bindtextdomain", "s|s", String, kPureExtension, in::bindtextdomain},

    {"ord", "s", Number, kPureExtension, in::ord, "ordchr"},
    {"chr", "s", String, kPureExtension, in::chr, "ordchr"},
    {"gettimeofday", "", Number, kExtension | kMayBeBig, in::gettimeofday, "time"},
    {"sleep", "s", Number, kExtension, in::sleep, "time"},
    {"strptime", "ss", Number, kPureExtension | kReadsZone, in::strptime, "time"},
    {"readfile", "s", String, kExtension, in::readfile, "readfile"},
    {"chdir", "s", Number, kExtension, in::chdir, "filefuncs"},
    {"stat", "so|s", Number, kExtension, in::stat, "filefuncs"},
    {"statvfs", "so", Number, kExtension, in::statvfs, "filefuncs"},
    {"fts", "asn", Number, kExtension, in::fts, "filefuncs"},
    {"fnmatch", "sss", Number, kPureExtension, in::fnmatch, "fnmatch"},
    {"intdiv", "sso", Number, kPureExtension, in::intdiv, "intdiv"},
    {"json::parse", "sn", Number, kExtension | kSuitsWorkers, in::json_parse, "json"},
    {"json::write", "x", String, kPureExtension, in::json_write, "json"},
    {"inplace::begin", "ss", Number, kExtension, in::begin_in_place, "inplace"},
    {"inplace::end", "|ss", Number, kExtension, in::end_in_place, "inplace"},
};

// A direct call has these checks compiled in.
Value call_checked(Context& context, const Builtin& builtin, Arguments arguments) {
    if (arguments.size() < builtin.least_arguments() || arguments.size() > builtin.most_arguments()) {
        context.fail(concat(builtin.name, " cannot be called with ", arguments.size(), " arguments"));
    }
    std::vector<Owned> owners;
    std::vector<Value> converted;
    for (size_t index = 0; index < arguments.size(); ++index) {
        const Buffer description(concat("argument ", index + 1, " of ", builtin.name));
        const Text name = Text::view_of(description.view());
        Value cell = context.heap.keep(arguments[index]);
        const char mode = builtin.mode(index);
        converted.push_back(contains("aon", mode) ? ops::array_in(context, cell, name).as_value()
                            : mode == 'x'         ? ops::peek(cell)
                                                  : ops::scalar_in(context, cell, name));
        owners.emplace_back(context.heap, cell);
    }
    return builtin.function(context, converted);
}

}  // namespace

size_t Builtin::least_arguments() const { return std::min(signature.find('|'), signature.size()); }

size_t Builtin::most_arguments() const {
    return signature.ends_with('*') ? ~size_t{0} : signature.size() - (contains(signature, '|') ? 1 : 0);
}

char Builtin::mode(size_t index) const {
    if (index >= most_arguments()) return 's';  // The call is about to be refused.
    if (index >= least_arguments()) ++index;
    return signature[std::min(index, signature.find_last_not_of('*'))];
}

std::span<const Builtin> builtins() { return kBuiltins; }

const Builtin* find_builtin(std::string_view name) { return find_named(kBuiltins, name); }

bool is_callable(const Builtin& builtin, const ProgramImage& image) {
    return builtin.library.empty() || std::ranges::count(image.libraries, builtin.library) > 0;
}

std::string describe_undefined(std::string_view function) {
    const Builtin* builtin = find_builtin(function);
    return concat(
        "function ", in_quotes(function), " is not defined",
        builtin != nullptr && !builtin->library.empty() ? concat("; it needs @load \"", builtin->library, '"') : "");
}

Value call_by_name(Context& context, std::string_view name, Arguments arguments) {
    if (name.starts_with("awk::")) name.remove_prefix(5);
    const ProgramImage& image = context.program.image;
    if (const FunctionEntry* function = find_named(image.functions, name))
        return call_function(context, *function, arguments);
    const Builtin* builtin = find_builtin(name);
    if (builtin == nullptr) context.fail(concat("there is no function ", in_quotes(name), " to call"));
    if (!is_callable(*builtin, image)) context.fail(describe_undefined(name));
    return call_checked(context, *builtin, arguments);
}

}  // namespace jitawk
