#include "codegen/analysis/tables.h"

namespace jitawk {
namespace {

using ast::Expression;
using ast::Statement;

size_t count_mentions(const Expression& within, uint32_t column) {
    size_t count = 0;
    ast::for_each_expression(
        within, [&](const Expression& one) { count += one.is_column() && one[0].symbol == column ? 1 : 0; });
    return count;
}

// Those whose first mention is as the target of an assignment that does not read them.
std::vector<uint8_t> find_added_columns(const ast::Program& program) {
    std::vector<const Expression*> first_mentions(program.columns.size());
    std::vector<uint8_t> is_added(program.columns.size());
    const auto note = [&](const Expression& expression) {
        if (expression.is_column() && first_mentions[expression[0].symbol] == nullptr)
            first_mentions[expression[0].symbol] = &expression;
        const Expression* target = expression.target();
        const bool overwrites =
            expression.is(Expression::Kind::Assign)
                ? expression.operation == ast::Operator::None
                : expression.is(Expression::Kind::GetlineMain) || expression.is(Expression::Kind::GetlineFrom);
        if (target == nullptr || !target->is_column() || !overwrites) return;
        const uint32_t column = (*target)[0].symbol;
        if (first_mentions[column] == target && count_mentions(expression, column) == 1) is_added[column] = 1;
    };
    ast::for_each_statement(
        program, [&](const Statement& statement, uint32_t) { ast::for_each_own_expression(statement, note); });
    return is_added;
}

// Empty unless every item has a name that is known now.
std::vector<ItemName> name_items(const ast::Program& program, const Statement& print) {
    if (print.prints_record()) return {{}};
    std::vector<ItemName> names;
    for (const Expression* item : print.arguments) {
        const bool is_numbered =
            item->is(Expression::Kind::Field) && (*item)[0].is(Expression::Kind::Number) && (*item)[0].number >= 1;
        if (!item->is_column() && !is_numbered) return {};
        names.push_back(is_numbered ? ItemName{static_cast<int64_t>(std::min((*item)[0].number, 1e9))}
                                    : ItemName{0, program.columns[(*item)[0].symbol]});
    }
    return names;
}

bool prints_other_rows(const Statement& statement) {
    const bool is_message = statement.expression != nullptr && statement.expression->text == "/dev/stderr";
    return !is_message && (statement.is(Statement::Kind::Printf) ||
                           (statement.is(Statement::Kind::Print) && !statement.prints_record()));
}

}  // namespace

TableImage describe_tables(const ast::Program& program, const Usage& usage) {
    TableImage image{.is_added = find_added_columns(program), .assigns_field_count = usage.assigns(Special::NF)};
    ast::for_each_statement(program, [&](const Statement& statement, uint32_t function) {
        if (function != ast::kNone && prints_other_rows(statement)) image.prints_only_records = false;
        const bool prints = statement.is(Statement::Kind::Print);
        if ((!prints && !statement.is(Statement::Kind::Printf)) || statement.expression != nullptr) return;
        image.prints_to_standard_output = true;
        if (prints && image.first_print.empty()) image.first_print = name_items(program, statement);
    });
    for (const Statement* rule : program.rules[kMainUnit])
        ast::for_each_statement(
            *rule, [&](const Statement& statement) { image.prints_only_records &= !prints_other_rows(statement); });
    return image;
}

}  // namespace jitawk
