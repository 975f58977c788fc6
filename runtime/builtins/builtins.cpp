#include "runtime/builtins/builtins.h"

#include "runtime/builtins/functions.h"
#include "runtime/ops/variables.h"

namespace jitawk {
namespace {

using enum Builtin::Result;
using enum Builtin::Trait;
namespace in = builtin;

constexpr unsigned kPureExtension = kPure | kExtension;

constexpr Builtin kBuiltins[] = {
    {"length", "|x", Number, kPure, in::length},
    {"substr", "ss|s", String, kPure, in::substr},
    {"index", "ss", Number, kPure, in::index},
    {"split", "so|ro", Number, kPure, in::split},
    {"sub", "rs|l", Number, kPure, in::sub},
    {"gsub", "rs|l", Number, kPure, in::gsub},
    {"match", "sr|o", Number, kPure, in::match},
    {"sprintf", "|s*", String, kPure, in::sprintf},
    {"tolower", "s", String, kPure, in::tolower},
    {"toupper", "s", String, kPure, in::toupper},
    {"int", "s", Number, kPure, in::int_},
    {"sqrt", "s", Number, kPure, in::sqrt},
    {"exp", "s", Number, kPure, in::exp},
    {"log", "s", Number, kPure, in::log},
    {"sin", "s", Number, kPure, in::sin},
    {"cos", "s", Number, kPure, in::cos},
    {"atan2", "ss", Number, kPure, in::atan2},
    {"rand", "", Number, 0, in::rand},
    {"srand", "|s", Number, 0, in::srand},
    {"close", "s|s", Number, 0, in::close},
    {"fflush", "|s", Number, 0, in::fflush},
    {"system", "s", Number, 0, in::system},

    {"gensub", "rss|s", String, kPureExtension, in::gensub},
    {"patsplit", "so|ro", Number, kPureExtension, in::patsplit},
    {"strtonum", "s", Number, kPureExtension, in::strtonum},
    {"asort", "a|as", Number, kExtension | kCallsBack, in::asort},
    {"asorti", "a|as", Number, kExtension | kCallsBack, in::asorti},
    {"isarray", "x", Number, kPureExtension, in::isarray},
    {"typeof", "x|o", String, kPureExtension, in::typeof_},
    {"mkbool", "s", Any, kPureExtension, in::mkbool},
    {"and", "ss|s*", Number, kPureExtension, in::and_},
    {"or", "ss|s*", Number, kPureExtension, in::or_},
    {"xor", "ss|s*", Number, kPureExtension, in::xor_},
    {"compl", "s", Number, kPureExtension, in::compl_},
    {"lshift", "ss", Number, kPureExtension, in::lshift},
    {"rshift", "ss", Number, kPureExtension, in::rshift},
    {"systime", "", Number, kExtension, in::systime},
    {"mktime", "s|s", Number, kExtension, in::mktime},
    {"strftime", "|sss", String, kExtension, in::strftime},
    {"dcgettext", "s|ss", String, kPureExtension, in::first_argument},
    {"dcngettext", "sss|ss", String, kPureExtension, in::dcngettext},
    {"bindtextdomain", "s|s", String, kPureExtension, in::bindtextdomain},

    {"ord", "s", Number, kPureExtension, in::ord, "ordchr"},
    {"chr", "s", String, kPureExtension, in::chr, "ordchr"},
    {"gettimeofday", "", Number, kExtension, in::gettimeofday, "time"},
    {"sleep", "s", Number, kExtension, in::sleep, "time"},
    {"strptime", "ss", Number, kExtension, in::strptime, "time"},
    {"readfile", "s", String, kExtension, in::readfile, "readfile"},
    {"chdir", "s", Number, kExtension, in::chdir, "filefuncs"},
    {"stat", "so|s", Number, kExtension, in::stat, "filefuncs"},
    {"statvfs", "so", Number, kExtension, in::statvfs, "filefuncs"},
    {"fts", "asn", Number, kExtension, in::fts, "filefuncs"},
    {"fnmatch", "sss", Number, kPureExtension, in::fnmatch, "fnmatch"},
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

bool is_reserved_word(std::string_view name) {
    constexpr std::string_view kKeywords =
        " BEGIN END break continue delete do else exit for function getline if in next nextfile print printf return "
        "while ";
    const Builtin* builtin = find_builtin(name);
    return builtin != nullptr ? !builtin->has(kExtension)
                              : kKeywords.find(concat(' ', name, ' ')) != std::string_view::npos;
}

bool is_callable(const Builtin& builtin, const ProgramImage& image) {
    return builtin.library.empty() || std::ranges::count(image.libraries, builtin.library) > 0;
}

Value call_function(Context& context, const FunctionEntry& function, Arguments arguments) {
    constexpr size_t kOnStack = 16;
    std::array<Value, kOnStack> small;
    std::vector<Value> large(function.parameter_count < kOnStack ? 0 : function.parameter_count + 1);
    Value* frame = large.empty() ? small.data() : large.data();
    for (size_t index = 0; index < std::min<size_t>(arguments.size(), function.parameter_count); ++index) {
        frame[index + 1] = context.heap.keep(arguments[index]);
    }
    context.program.executor.call(context, function.unit, frame);
    return frame[0];
}

Value call_by_name(Context& context, std::string_view name, Arguments arguments) {
    if (name.starts_with("awk::")) name.remove_prefix(5);
    const ProgramImage& image = context.program.image;
    if (const FunctionEntry* function = find_named(image.functions, name))
        return call_function(context, *function, arguments);
    const Builtin* builtin = find_builtin(name);
    if (builtin == nullptr || !is_callable(*builtin, image))
        context.fail(concat("there is no function ", in_quotes(name), " to call"));
    return call_checked(context, *builtin, arguments);
}

}  // namespace jitawk
