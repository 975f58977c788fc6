#include "codegen/ir/lowerer.h"

namespace jitawk::ir {

void Lowerer::begin_statement(uint32_t line) {
    code_.begin_statement();
    code_.line = line;
    if (context_.instrumentation == Instrumentation::CountLines) code_.emit(Op::resume_line, {integer(line)});
}

void Lowerer::statement(const Statement& statement) {
    const bool was_in_file_statement = is_in_file_statement_;
    is_in_file_statement_ |= plan_ != nullptr && plan_->file_statements.contains(&statement);
    plain_statement(statement);
    is_in_file_statement_ = was_in_file_statement;
}

void Lowerer::plain_statement(const Statement& statement) {
    using enum Statement::Kind;
    if (context_.instrumentation == Instrumentation::CountLines)
        code_.emit(Op::count_statement, {integer(module_.add_counter(statement))});
    if (statement.only_groups()) {
        for (const Statement* child : statement.children) this->statement(*child);
        return;
    }
    begin_statement(statement.position.line);
    if (plan_ != nullptr && plan_->updates.contains(&statement)) {
        log_update(plan_->updates.at(&statement));
        return code_.release_holders();
    }
    if (plan_ != nullptr && plan_->guards.contains(&statement)) return log_guarded(plan_->guards.at(&statement));
    switch (statement.kind) {
    case Evaluate: discard(*statement.expression); return code_.release_holders();
    case Print:
    case Printf: print(statement); return code_.release_holders();
    case If: return if_statement(statement);
    case Loop:
    case DoWhile: return loop(statement);
    case ForIn: return for_in(statement);
    case Switch: return switch_statement(statement);
    case Delete: erase(statement.arguments); return code_.release_holders();
    case Break: return code_.jump(break_targets_.back());
    case Continue: return code_.jump(continue_targets_.back());
    case Next: return next_record_ ? code_.jump(*next_record_) : leave(Unwinding::Next);
    case NextFile: return leave(Unwinding::NextFile);
    case Exit:
        if (statement.expression != nullptr)
            code_.emit(Op::set_exit_status, {value(*statement.expression, Type::Number)});
        return leave(Unwinding::Exit);
    default: return return_statement(statement);
    }
}

// Jumps if a statement's condition is false. Returns how many holders the code there must release.
size_t Lowerer::test(const Expression& condition, Label otherwise) {
    branch(condition, false, otherwise);
    code_.release_holders();
    return code_.holder_count();
}

void Lowerer::if_statement(const Statement& statement) {
    const Label otherwise = code_.new_label();
    const size_t holders = test(*statement.expression, otherwise);
    this->statement(*statement.children[0]);
    const bool has_two_ways = statement.children.size() > 1 || holders > 0;
    if (!has_two_ways) return code_.place(otherwise);
    const Label end = code_.new_label();
    code_.jump(end);
    code_.place(otherwise);
    code_.release_holders(0, holders);
    if (statement.children.size() > 1) this->statement(*statement.children[1]);
    code_.place(end);
}

Label Lowerer::begin_loop() {
    const Label head = code_.begin_loop();
    if (threads_ != nullptr) code_.emit(Op::poll_cancellation);
    return head;
}

void Lowerer::loop_body(const Statement& body, Label exit) {
    const Label next = code_.new_label();
    break_targets_.push_back(exit);
    continue_targets_.push_back(next);
    statement(body);
    break_targets_.pop_back();
    continue_targets_.pop_back();
    code_.place(next);
}

void Lowerer::loop(const Statement& statement) {
    const Label exit = code_.new_label();
    size_t holders = 0;
    const auto test_condition = [&] {
        if (statement.expression == nullptr) return;
        begin_statement(statement.expression->position.line);
        holders = test(*statement.expression, exit);
    };
    const bool tests_first = statement.is(Statement::Kind::Loop);
    const Label head = begin_loop();
    if (tests_first) test_condition();
    loop_body(*statement.children[0], exit);
    if (tests_first) {
        this->statement(*statement.children[1]);
    } else {
        test_condition();
    }
    code_.jump(head);
    code_.end_loop();
    code_.place(exit);
    code_.release_holders(0, holders);
}

void Lowerer::for_in(const Statement& statement) {
    const Operand keys = code_.add_owner(Type::Value);
    const Operand position = code_.add_register(Type::Integer);
    code_.adopt(
        keys, code_.emit(usage_.has_procinfo ? Op::list_sorted_keys : Op::list_keys, {array(*statement.arguments[1])}));
    code_.release_holders();
    if (usage_.has_procinfo) check_unwinding();
    code_.move(position, integer(0));
    const Label exit = code_.new_label();
    const Label head = begin_loop();
    begin_statement(statement.position.line);
    code_.branch(Op::has_key_at, {keys, position}, false, exit);
    Place variable = locate(*statement.arguments[0]);
    store(variable, code_.emit(Op::key_at, {code_.scratch(), keys, position}));
    code_.emit_into(position, Op::add_integers, {position, integer(1)});
    loop_body(*statement.children[0], exit);
    code_.jump(head);
    code_.end_loop();
    code_.place(exit);
    code_.adopt(keys, module_.unset());
}

void Lowerer::switch_statement(const Statement& statement) {
    const Operand subject = value(*statement.expression);
    const Label exit = code_.new_label();
    Label otherwise = exit;
    std::vector<Label> labels;
    for (const Statement* choice : statement.children) {
        const Label label = labels.emplace_back(code_.new_label());
        const Expression* constant = choice->expression;
        if (constant == nullptr) {
            otherwise = label;
        } else if (constant->is(Kind::Regex) || constant->is(Kind::TypedRegex)) {
            code_.branch(Op::matches, {subject, module_.regex(constant->text)}, true, label);
        } else {
            compare(ast::Operator::Equal, subject, value(*constant), comparison_type(*statement.expression, *constant),
                    true, label);
        }
    }
    code_.jump(otherwise);
    const size_t holders = code_.holder_count();
    break_targets_.push_back(exit);
    for (size_t index = 0; index < labels.size(); ++index) {
        code_.place(labels[index]);
        code_.release_holders(0, holders);
        this->statement(*statement.children[index]);
    }
    break_targets_.pop_back();
    code_.place(exit);
    code_.release_holders(0, holders);
}

void Lowerer::erase(Expressions operands) {
    const Expressions subscripts = operands.subspan(1);
    if (is_sharded(*operands[0])) {
        code_.emit(Op::erase_from_row, {row_of(operands, false), column_of(operands[0]->symbol)});
        return;
    }
    const Operand target = array_to_change(*operands[0], subscripts);
    if (subscripts.empty()) {
        code_.emit(Op::clear_array, {target});
    } else {
        code_.emit(Op::erase_element, {target, key(subscript(subscripts))});
    }
}

void Lowerer::leave(Unwinding reason) {
    code_.emit(Op::start_unwinding, {code(reason)});
    code_.jump(unwind_);
}

void Lowerer::return_statement(const Statement& statement) {
    if (statement.expression != nullptr) {
        const Operand result = code_.convert(value(*statement.expression), code_.result().type);
        code_.move(code_.result(),
                   may_be_counted(result.type) ? code_.emit_as(result.type, Op::keep, {result}) : result);
    }
    code_.jump(exit_);
}

void Lowerer::check_unwinding() { code_.branch(Op::is_unwinding, {}, true, unwind_); }

// For what is an error only if it is reached. The result stands in for the missing value.
Operand Lowerer::fail(const std::string& message) {
    code_.emit(Op::fail, {module_.text(message)});
    return module_.unset();
}

}  // namespace jitawk::ir
