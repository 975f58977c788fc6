// print, printf and getline.
#include "codegen/ir/lowerer.h"

namespace jitawk::ir {

void Lowerer::print(const Statement& statement) {
    const Expressions arguments = statement.arguments;
    const Operand name = statement.expression != nullptr ? value_before(*statement.expression, arguments) : Operand();
    if (statement.is(Statement::Kind::Printf)) {
        if (arguments.empty() && context_.options.has_extensions()) fail("printf needs a format");
        if (arguments.empty()) return;
        const std::optional<Format> format = constant_format(arguments);
        std::vector<Operand> operands = format_arguments(arguments, format);
        keep_through_opening(statement, operands);
        const Operand output = open_output(statement, name);
        begin_row(statement, output);
        write_format(output, operands, format);
        code_.emit(Op::finish_output, {output});
    } else if (statement.prints_record()) {
        code_.emit(Op::print_record, {open_output(statement, name), integer(name.exists() ? 1 : 0)});
    } else {
        print_items(statement, name);
    }
}

// A concatenation is written part by part, without being built, unless some argument has an effect.
void Lowerer::print_items(const Statement& statement, Operand name) {
    const Expressions arguments = statement.arguments;
    const bool writes_parts = uses(Optimisation::PrintedParts) &&
                              std::ranges::all_of(arguments, [](const Expression* one) { return one->effects == 0; });
    std::vector<std::vector<Operand>> items;
    for (size_t index = 0; writes_parts && index < arguments.size(); ++index)
        items.push_back(
            values(arguments[index]->is(Kind::Concatenate) ? arguments[index]->operands : arguments.subspan(index, 1)));
    for (const Operand item : writes_parts ? std::vector<Operand>() : values(arguments)) items.push_back({item});
    for (std::vector<Operand>& parts : items) keep_through_opening(statement, parts);
    const Operand output = open_output(statement, name);
    begin_row(statement, output);
    for (const std::vector<Operand>& parts : items) {
        const bool is_last = &parts == &items.back();
        const Operand item = parts.size() == 1 ? parts[0] : code_.emit(Op::output_size, {output});
        for (size_t index = 0; parts.size() > 1 && index < parts.size(); ++index)
            code_.emit(Op::write_text, {output, parts[index]});
        if (is_last) {
            code_.emit(parts.size() == 1 ? Op::print_last : Op::end_last_item,
                       {output, item, integer(items.size() == 1 ? 1 : 0)});
        } else {
            code_.emit(parts.size() == 1 ? Op::print_item : Op::end_item, {output, item});
        }
    }
}

// Under --oheader and --ojsonl, which a native binary may yet be given.
void Lowerer::begin_row(const Statement& statement, Operand output) {
    const bool is_needed = context_.options.names_items();
    if (!is_needed && !context_.analysis.is_standalone) return;
    const Label end = code_.new_label();
    if (!is_needed) code_.branch(Op::names_items, {}, false, end);
    if (statement.is(Statement::Kind::Print)) name_items(statement.arguments);
    code_.emit(Op::begin_row, {output, integer(statement.expression != nullptr ? 1 : 0)});
    code_.place(end);
}

// The number in $i is worked out once more, which is safe unless some item has an effect.
void Lowerer::name_items(Expressions items) {
    const bool can_repeat = std::ranges::all_of(items, [](const Expression* one) { return one->effects == 0; });
    for (const Expression* item : items) {
        Operand field = integer(0);
        Operand column = module_.text(item->is_column() ? program_.columns[(*item)[0].symbol] : "");
        if (item->is(Kind::Field) && !item->is_column() && (can_repeat || (*item)[0].is(Kind::Number)))
            (item->is_named_column() ? column : field) = locate(*item).index;
        code_.emit(Op::name_item, {field, column});
    }
}

// Opening the destination may fail, or flush another that does, and so replace the text of ERRNO or of an element.
void Lowerer::keep_through_opening(const Statement& statement, std::span<Operand> operands) {
    bool is_at_risk = false;
    ast::for_each_own_expression(statement, [&](const Expression& expression) {
        is_at_risk |= expression.is(Kind::Element) || expression.is(Kind::Special) || shapes_.is_flexible(expression);
    });
    if (!is_at_risk || statement.expression == nullptr || !module_.outlives_failed_writes) return;
    for (Operand& operand : operands) operand = code_.hold(operand);
}

Operand Lowerer::open_output(const Statement& statement, Operand name) {
    code_.line = statement.position.line;
    if (thread_ == Thread::Serial)
        return name.exists() ? code_.emit(Op::open_output, {code(statement.redirection), name})
                             : module_.standard_output();
    if (thread_ == Thread::Part)
        return name.exists() ? code_.emit(Op::fold_output, {code(statement.redirection), name})
                             : code_.emit(Op::fold_standard_output);
    if (name.exists()) {
        code_.emit(Op::direct_output, {code(statement.redirection), name});
    } else if (threads_->code.redirects_output) {
        code_.emit(Op::direct_standard_output);
    }
    return module_.standard_output();
}

// Empty unless each conversion can be an operation of its own, on the next argument.
std::optional<Format> Lowerer::constant_format(Expressions arguments) const {
    if (arguments.empty() || !arguments[0]->is(Kind::String) || !context_.options.uses(Optimisation::CompiledFormats))
        return std::nullopt;
    Format format = parse_format(arguments[0]->text);
    if (!format.error.empty() || format.arguments_needed >= arguments.size()) return std::nullopt;
    int32_t index = 0;
    for (const FormatPiece& piece : format.pieces) {
        const bool has_star =
            piece.width_argument != FormatPiece::kNoArgument || piece.precision_argument != FormatPiece::kNoArgument;
        if (piece.conversion.letter != 0 && (has_star || piece.argument != index++ || !piece.conversion.can_pack()))
            return std::nullopt;
    }
    // A star takes an argument even in what turns out to be no conversion.
    if (static_cast<size_t>(index) != format.arguments_needed) return std::nullopt;
    return format;
}

std::vector<Operand> Lowerer::format_arguments(Expressions arguments, const std::optional<Format>& format) {
    if (!format) return values(arguments);
    std::vector<Operand> operands;
    for (size_t index = 1; index < arguments.size(); ++index) {
        const bool is_numeric =
            index <= format->arguments_needed && !contains("cs", format->pieces[index - 1].conversion.letter);
        operands.push_back(
            value_before(*arguments[index], arguments.subspan(index + 1), is_numeric ? Type::Number : Type::None));
    }
    return operands;
}

void Lowerer::write_format(Operand target, std::span<const Operand> arguments, const std::optional<Format>& format) {
    if (!format) {
        for (const Operand argument : arguments) code_.emit(Op::push_argument, {argument});
        code_.emit(Op::write_format, {target});
        return;
    }
    for (const FormatPiece& piece : format->pieces) {
        if (!piece.literal.empty()) code_.emit(Op::write_text, {target, module_.text(piece.literal)});
        const Conversion conversion = piece.conversion;
        if (conversion.letter == 0) continue;
        const Operand argument = arguments[static_cast<size_t>(piece.argument)];
        if (conversion.takes_text() && conversion.width == 0 && conversion.precision == Conversion::kNoPrecision) {
            code_.emit(Op::write_text, {target, argument});
        } else {
            code_.emit(contains("cs", conversion.letter) ? Op::write_conversion : Op::write_number_conversion,
                       {target, integer(conversion.pack()), argument});
        }
    }
}

Operand Lowerer::getline(const Expression& expression) {
    const bool is_main = expression.is(Kind::GetlineMain);
    const Operand name = is_main ? Operand() : value_before(expression[0], expression.operands.subspan(1));
    // The read itself can move the record, and run BEGINFILE and ENDFILE rules.
    const Expression* const reading[] = {&expression};
    std::optional<Place> place;
    if (const Expression* target = expression.target()) place.emplace(create(*target, reading));
    const Operand status = is_main ? code_.emit(Op::getline_main)
                                   : code_.emit(Op::getline_from, {integer(expression.symbol), name,
                                                                   integer(usage_.sees_failure(expression) ? 1 : 0)});
    if (is_main) check_unwinding();
    const Label end = code_.new_label();
    code_.branch(Op::less_integers, {integer(0), status}, false, end);
    const Operand line = code_.emit(Op::line_read);
    if (place) {
        store(*place, line);
    } else {
        code_.emit(Op::assign_field, {integer(0), line});
    }
    if (!is_main && may_have_column_names() && (!place || place->target.is_record())) code_.emit(Op::note_other_source);
    code_.place(end);
    return status;
}

}  // namespace jitawk::ir
