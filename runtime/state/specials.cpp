#include "runtime/state/specials.h"

#include "runtime/state/context.h"

namespace jitawk {
namespace {

Value& stored(Context& context, Special special) { return context.specials[static_cast<size_t>(special)]; }

void set_field_mode(Context& context, Special special, Text text) {
    if (context.options.csv) {
        const bool agrees =
            special == Special::FS && text.view() == std::string_view(&context.field_syntax.splitter().byte, 1);
        if (!agrees)
            context.warn_once(
                concat(kSpecials[static_cast<size_t>(special)].name, " has no effect with --csv; use --csv-separator"));
        return;
    }
    context.record.split_fully(context);
    context.input.reader.window.indexed_end = nullptr;
    context.field_syntax.choose(context, special, text);
    if (context.procinfo != nullptr) context.procinfo->set("FS", kSpecials[static_cast<size_t>(special)].name);
}

void set_record_separator(Context& context, Text text) {
    if (context.options.csv || context.reads_json)
        return context.warn_once(concat("RS has no effect with --", context.reads_json ? "jsonl" : "csv"));
    context.record.split_fully(context);
    RecordSeparator& separator = context.record_separator;
    separator.choose(text, context.regex_cache);
    if (!context.options.has_extensions() && separator.mode == RecordSeparator::Mode::Regex)
        separator.choose(Text::view_of(text.view().substr(0, 1)), context.regex_cache);
    if (!separator.is_indexed()) context.matcher(*separator.regex);  // Reports an invalid regex where it is assigned.
    context.field_syntax.set_paragraph_mode(context, text.size() == 0);
    context.input.forget_index();
}

void set_arithmetic(Context& context, Special special, Value value) {
    if (context.big_numbers == nullptr) return;
    if (const auto problem = special == Special::PREC ? context.big_numbers->set_precision(value)
                                                      : context.big_numbers->set_rounding(to_string(context, value)))
        context.warn(*problem);
}

// Updates what the runtime derives from a variable.
void react(Context& context, Special special, Value value) {
    Buffer scratch;
    const auto text = [&] { return to_text(context, scratch, value); };
    switch (special) {
    case Special::NF: context.record.set_field_count(context, to_index(to_number(context, value))); break;
    case Special::NR:
        context.statistics.records_not_in_nr += context.record_number;
        context.record_number = to_index(to_number(context, value));
        context.statistics.records_not_in_nr -= context.record_number;
        break;
    case Special::FNR: context.file_record_number = to_index(to_number(context, value)); break;
    case Special::FS:
    case Special::FPAT:
    case Special::FIELDWIDTHS: set_field_mode(context, special, text()); break;
    case Special::RS: set_record_separator(context, text()); break;
    case Special::OFS:
        context.record.whole(context);
        context.output_field_separator.assign(text().view());
        break;
    case Special::ORS: context.output_record_separator.assign(text().view()); break;
    case Special::SUBSEP:
        context.subscript_separator.assign(text().view());
        context.has_pair_keys = context.subscript_separator.view() == std::string_view(&Key::kPairSeparator, 1);
        break;
    case Special::CONVFMT:
        context.record.settle_shown(context);
        context.conversion_format = NumberFormat(text().view());
        break;
    case Special::OFMT: context.output_format = NumberFormat(text().view()); break;
    case Special::PREC:
    case Special::ROUNDMODE:
        context.record.settle_shown(context);
        set_arithmetic(context, special, value);
        break;
    case Special::IGNORECASE:
        context.record.split_fully(context);
        context.ignores_case = is_true(context, value);
        ++context.input.reader.edition;  // What was ruled out may match now.
        break;
    default: break;
    }
}

}  // namespace

// The context's members already agree with these values.
void initialize_specials(Context& context) {
    for (size_t index = 0; index < kSpecials.size(); ++index) {
        const SpecialVariable& row = kSpecials[index];
        context.specials[index] =
            row.is_number ? Value::number(parse_number(row.initial).value) : context.heap.copy(row.initial);
    }
}

Value get_special(Context& context, Special special) {
    switch (special) {
    case Special::NF: return Value::number(static_cast<double>(context.record.field_count(context)));
    case Special::NR: return Value::number(static_cast<double>(context.record_number));
    case Special::FNR: return Value::number(static_cast<double>(context.file_record_number));
    default: return stored(context, special);
    }
}

void set_special(Context& context, Special special, Value value) {
    if (value.kind() == Kind::Untyped) value = Value::of_kind(Kind::Unassigned);
    context.heap.assign(stored(context, special), value);
    react(context, special, stored(context, special));
}

void set_special(Context& context, Special special, std::string_view text, Kind kind) {
    set_special(context, special, Owned(context.heap, context.heap.copy(text, kind)).get());
}

void remember_terminator(Context& context, std::string_view terminator) {
    if (!context.program.image.reads_terminator) return;
    context.heap.assign(stored(context, Special::RT), terminator.empty() ? Text::empty() : Text::view_of(terminator));
}

void set_errno(Context& context, int error) { set_errno(context, error, error == 0 ? "" : error_text(error)); }

void set_errno(Context& context, int error, std::string_view message) {
    set_special(context, Special::ERRNO, message);
    if (context.procinfo != nullptr) context.procinfo->set("errno", error);
}

}  // namespace jitawk
