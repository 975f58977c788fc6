#include "runtime/state/specials.h"

#include "runtime/state/context.h"

namespace jitawk {
namespace {

Value& stored(Context& context, Special special) { return context.specials[static_cast<size_t>(special)]; }

Buffer& converted(Context& context, Special special) {
    return context.converted_settings[static_cast<size_t>(special)];
}

void derive_record_separator(Context& context, Text text) {
    RecordSeparator& separator = context.record_separator;
    if (context.options.csv) return separator.choose_csv();
    if (context.parses_lines) return;
    separator.choose(text, context.regex_cache);
    if (!context.options.has_extensions() && separator.mode == RecordSeparator::Mode::Regex)
        separator.choose(Text::view_of(text.view().substr(0, 1)), context.regex_cache);
    if (!separator.is_indexed()) context.matcher(*separator.regex);  // Reports an invalid regex where it is assigned.
}

void derive_arithmetic(Context& context, Special special, Value value) {
    if (context.conversions.big_numbers == nullptr) return;
    if (const auto problem = special == Special::PREC
                                 ? context.conversions.big_numbers->set_precision(value)
                                 : context.conversions.big_numbers->set_rounding(to_string(context.conversions, value)))
        context.warn(*problem);
}

// Works out what the runtime keeps for a variable, on every thread alike. FieldSyntax does so for the fields.
void derive(Context& context, Special special) {
    const Value value = stored(context, special);
    const auto text = [&] { return text_of_setting(context, special); };
    switch (special) {
    case Special::RS: derive_record_separator(context, text()); break;
    case Special::OFS: context.output_field_separator.assign(text().view()); break;
    case Special::ORS: context.output_record_separator.assign(text().view()); break;
    case Special::SUBSEP:
        context.subscript_separator.assign(text().view());
        context.has_pair_keys = context.subscript_separator.view() == std::string_view(&Key::kPairSeparator, 1);
        break;
    case Special::CONVFMT: context.conversions.conversion_format = NumberFormat(text().view()); break;
    case Special::OFMT: context.output_format = NumberFormat(text().view()); break;
    case Special::PREC:
    case Special::ROUNDMODE: derive_arithmetic(context, special, value); break;
    case Special::IGNORECASE: context.conversions.ignores_case = is_true(context.conversions, value); break;
    default: break;
    }
}

void change_field_syntax(Context& context, Special special) {
    const std::string_view name = kSpecials[static_cast<size_t>(special)].name;
    if (const char separator = context.field_syntax.choice().csv_separator) {
        if (special != Special::FS || text_of_setting(context, special).view() != std::string{separator})
            context.errors.warn_once(concat(name, " has no effect with --csv; use --csv-separator"));
        return;
    }
    context.record.split_fully(context);
    context.input.reader.window.indexed_end = nullptr;
    const Splitter before = context.field_syntax.splitter();
    context.field_syntax.choose(context, {special});
    context.field_syntax.is_given = true;
    const Splitter& after = context.field_syntax.splitter();
    if (std::tie(before.mode, before.byte, before.regex) != std::tie(after.mode, after.byte, after.regex))
        context.input.header.forget_width();
    if (context.procinfo != nullptr) context.procinfo->set("FS", name);
}

void change_record_separator(Context& context) {
    if (const std::string_view option = context.options.fixed_format(); !option.empty())
        return context.errors.warn_once(concat("RS has no effect with ", option));
    context.record.split_fully(context);
    derive(context, Special::RS);
    const FieldSyntax::Choice fields = context.field_syntax.choice();
    if (fields.variable == Special::FS) context.field_syntax.choose(context, fields);
    context.input.reader.forget_index();
    context.input.header.use_terminator(context.record_separator.byte);
}

// Carries out an assignment whose value has been stored. The current record is first finished under the old setting.
void react(Context& context, Special special) {
    const auto count = [&] { return to_index(to_number(context.conversions, stored(context, special))); };
    switch (special) {
    case Special::NF: return context.record.set_field_count(context, count());
    case Special::NR:
        context.records_not_in_nr += context.record_number;
        context.record_number = count();
        context.records_not_in_nr -= context.record_number;
        return;
    case Special::FNR: context.file_record_number = count(); return;
    case Special::FS:
    case Special::FPAT:
    case Special::FIELDWIDTHS: return change_field_syntax(context, special);
    case Special::RS: return change_record_separator(context);
    case Special::OFS: context.record.whole(context); break;
    case Special::CONVFMT:
    case Special::PREC:
    case Special::ROUNDMODE: context.record.settle_shown(context); break;
    case Special::IGNORECASE: context.record.split_fully(context); break;
    default: break;
    }
    derive(context, special);
}

}  // namespace

// Apart from what the options change, the context's members already agree with these values.
void initialize_specials(Context& context) {
    for (size_t index = 0; index < kSpecials.size(); ++index) {
        const SpecialVariable& row = kSpecials[index];
        context.specials[index] =
            row.is_number ? Value::number(parse_number(row.initial).value) : context.heap.copy(row.initial);
    }
    const char separator = context.options.csv_separator != 0 ? context.options.csv_separator : ',';
    if (context.options.writes_csv()) set_special(context, Special::OFS, std::string{separator});
    if (context.options.json == RunOptions::Json::Values) context.record_separator.byte = kJsonValueEnd;
    if (!context.options.csv) return;
    derive(context, Special::RS);
    context.field_syntax.choose(context, {.csv_separator = separator});
}

void adopt_settings(Context& worker, const Context& serial) {
    for (size_t index = 0; index < kSpecials.size(); ++index) {
        const Value value = serial.specials[index];
        worker.heap.assign(worker.specials[index],
                           value.has_text() ? Text::view_of(value.view(), value.kind()) : value);
        worker.converted_settings[index].assign(serial.converted_settings[index].view());
        derive(worker, static_cast<Special>(index));
    }
    worker.field_syntax.choose(worker, serial.field_syntax.choice());
}

Value get_special(Context& context, Special special) {
    switch (special) {
    case Special::NF: return Value::number(static_cast<double>(context.record.field_count(context)));
    case Special::NR: return Value::number(static_cast<double>(context.record_number));
    case Special::FNR: return Value::number(static_cast<double>(context.file_record_number));
    default: return stored(context, special);
    }
}

Text text_of_setting(Context& context, Special special) {
    const Value value = stored(context, special);
    return value.has_text() ? Text{value} : Text::view_of(converted(context, special).view());
}

void set_special(Context& context, Special special, Value value) {
    checks::note(ir::kChangesSettings);
    if (value.kind() == Kind::Untyped) value = Value::of_kind(Kind::Unassigned);
    value = spell_out(context.working.spelling, value);
    context.heap.assign(stored(context, special), value);
    if (!value.has_text() && is_text_setting(special)) {
        converted(context, special).clear();
        append_as_text(context.conversions, converted(context, special), value);
    }
    react(context, special);
}

void set_special(Context& context, Special special, std::string_view text, Kind kind) {
    set_special(context, special, Owned(context.heap, context.heap.copy(text, kind)).get());
}

void remember_terminator(Context& context, std::string_view terminator) {
    if (!context.program.image.reads_terminator) return;
    checks::note(ir::kChangesSettings);
    context.heap.assign(stored(context, Special::RT), terminator.empty() ? Text::empty() : Text::view_of(terminator));
}

void set_errno(Context& context, int error) { set_errno(context, error, error == 0 ? "" : error_text(error)); }

void set_errno(Context& context, int error, std::string_view message) {
    context.errors.leave_if_worker();
    set_special(context, Special::ERRNO, message);
    if (context.procinfo != nullptr) context.procinfo->set("errno", error);
}

}  // namespace jitawk
