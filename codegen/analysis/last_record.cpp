#include "codegen/analysis/last_record.h"

#include <algorithm>

namespace jitawk {
namespace {

class RecordUseFinder {
public:
    RecordUseFinder(const ast::Program& program, const Usage& usage, const Shapes& shapes)
        : program_(program), usage_(usage), is_listed_(program.functions.size()) {
        const uint32_t names = program.find_global("FIELDS");
        if (names != ast::kNone && shapes.is_built_in_array[names]) field_names_ = names;
    }

    bool run() {
        for (const FixedUnit unit : {kEndUnit, kEndFileUnit})
            pending_.insert(pending_.end(), program_.rules[unit].begin(), program_.rules[unit].end());
        for (uint32_t function = 0; function < is_listed_.size(); ++function) {
            if (usage_.functions[function].is_called_by_name) list(function);
        }
        bool is_read = usage_.has_symbol_table;
        while (!pending_.empty() && !is_read) {
            const ast::Statement& statement = *pending_.back();
            pending_.pop_back();
            pending_.insert(pending_.end(), statement.children.begin(), statement.children.end());
            is_read = reads(statement);
        }
        return is_read;
    }

private:
    using Kind = ast::Expression::Kind;

    void list(uint32_t function) {
        const ast::Statement* body = program_.functions[function].body;
        if (body != nullptr && !is_listed_[function]) pending_.push_back(body);
        is_listed_[function] = true;
    }

    bool reads(const ast::Statement& statement) {
        if (statement.is(ast::Statement::Kind::Print) && statement.arguments.empty()) return true;
        if (statement.expression != nullptr && !statement.is(ast::Statement::Kind::Case) &&
            reads(*statement.expression))
            return true;
        return std::ranges::any_of(statement.arguments, [&](const ast::Expression* one) { return reads(*one); });
    }

    bool reads(const ast::Expression& expression) {
        if (expression.is(Kind::Field) || expression.is_special(Special::NF) || expression.is(Kind::Regex) ||
            expression.is(Kind::IndirectCall) || (expression.is(Kind::Variable) && expression.symbol == field_names_))
            return true;
        if (expression.is(Kind::Call)) list(expression.symbol);
        for (size_t index = 0; index < expression.operands.size(); ++index) {
            // Anywhere else, /regex/ is a test of $0.
            const bool takes_regex = (expression.is(Kind::Match) && index == 1) ||
                                     (expression.is(Kind::BuiltinCall) && expression.builtin().mode(index) == 'r');
            if (!(takes_regex && expression[index].is(Kind::Regex)) && reads(expression[index])) return true;
        }
        return false;
    }

    const ast::Program& program_;
    const Usage& usage_;
    uint32_t field_names_ = ast::kNone;  // Under --jsonl, FIELDS has the record's names.
    std::vector<bool> is_listed_;        // By function.
    std::vector<const ast::Statement*> pending_;
};

}  // namespace

bool may_read_last_record(const ast::Program& program, const Usage& usage, const Shapes& shapes) {
    return RecordUseFinder(program, usage, shapes).run();
}

}  // namespace jitawk
