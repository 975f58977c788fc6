#include "codegen/parts/part_start.h"

#include <algorithm>

#include "runtime/text/escapes.h"

namespace jitawk {
namespace {

class StartPredictor {
public:
    StartPredictor(const ast::Program& program, const RunOptions& options) : program_(program), options_(options) {}

    PartStart run(Encoding encoding) {
        for (const std::string& assignment : options_.assignments) {
            is_unknown_ |= assignment.starts_with("NR=") || assignment.starts_with("RS=@/");
            if (assignment.starts_with("RS="))
                separator_size_ = decode_string(assignment.substr(3), *options_.dialect, encoding).text.size();
        }
        for (const ast::Statement* rule : program_.rules[kBeginUnit]) follow(*rule);
        for (const ast::Function& function : program_.functions) {
            if (makes_calls_ && function.body != nullptr) search(*function.body);
        }
        if (is_unknown_) return PartStart::Unknown;
        // Without gawk's extensions, only its first byte counts.
        const bool is_byte = separator_size_ == 1 || (separator_size_ > 1 && !options_.has_extensions());
        return is_byte || ignores_separator() ? PartStart::Fit : PartStart::LongSeparator;
    }

private:
    using Kind = ast::Expression::Kind;

    bool ignores_separator() const { return !options_.fixed_format().empty(); }

    // For a statement that is sure to run.
    void follow(const ast::Statement& statement) {
        const ast::Expression* only = statement.is(ast::Statement::Kind::Evaluate) ? statement.expression : nullptr;
        if (statement.is(ast::Statement::Kind::Block)) {
            for (const ast::Statement* child : statement.children) follow(*child);
        } else if (only != nullptr && only->is(Kind::Assign) && only->operation == ast::Operator::None &&
                   (*only)[0].is_special(Special::RS) && (*only)[1].is(Kind::String)) {
            separator_size_ = (*only)[1].text.size();
        } else {
            search(statement);
        }
    }

    void search(const ast::Statement& body) {
        ast::for_each_statement(body, [&](const ast::Statement& statement) {
            is_unknown_ |= statement.is(ast::Statement::Kind::Exit);
            if (statement.is(ast::Statement::Kind::ForIn)) note_target(*statement.arguments[0]);
            ast::for_each_own_expression(statement, [&](const ast::Expression& expression) {
                makes_calls_ |= expression.is(Kind::Call) || expression.is(Kind::IndirectCall);
                if (const ast::Expression* target = expression.target()) note_target(*target);
            });
        });
    }

    void note_target(const ast::Expression& target) {
        is_unknown_ |= target.is_special(Special::NR) || (target.is_special(Special::RS) && !ignores_separator());
    }

    const ast::Program& program_;
    const RunOptions& options_;
    size_t separator_size_ = 1;
    bool is_unknown_ = false;
    bool makes_calls_ = false;
};

}  // namespace

PartStart predict_part_start(const ast::Program& program, const RunOptions& options, Encoding encoding) {
    return StartPredictor(program, options).run(encoding);
}

}  // namespace jitawk
