#pragma once

#include <set>

#include "frontend/lexer.h"
#include "frontend/parse.h"

namespace jitawk {

// What the parsers of all sources share: the tree so far, its names, and the messages.
class TreeBuilder final : public Reporter {
public:
    using Kind = ast::Expression::Kind;

    TreeBuilder(const RunOptions& run_options, Encoding text_encoding);

    void warn(Position position, std::string message);
    // Only the first error is kept; the rest are its echoes.
    void error(Position position, std::string message);
    bool has_error() const { return result.has_error(); }

    ast::Expression* expression(Kind kind, Position position, std::span<ast::Expression* const> operands = {});
    ast::Expression* expression(Kind kind, Position position, std::initializer_list<ast::Expression*> operands) {
        return expression(kind, position, std::span(operands));
    }
    ast::Expression* number(Position position, double value);
    // Under -M it keeps the spelling, unless it is a small integer.
    ast::Expression* number(const Token& token);
    ast::Expression* record(Position position) { return expression(Kind::Field, position, {number(position, 0)}); }
    ast::Expression* string(Position position, std::string_view typed);
    ast::Expression* regex(Kind kind, Position position, std::string_view typed);
    ast::Expression* builtin_call(const Builtin& builtin, Position position, std::vector<ast::Expression*> arguments);
    ast::Statement* statement(ast::Statement::Kind kind, Position position,
                              std::span<ast::Statement* const> children = {}, ast::Expression* expression = nullptr);

    template <typename Element>
    std::span<Element> copy(std::span<const Element> elements) {
        auto* storage = static_cast<Element*>(program.arena->allocate(elements.size_bytes(), alignof(Element)));
        std::copy(elements.begin(), elements.end(), storage);
        return {storage, elements.size()};
    }
    std::string_view copy_text(std::string_view text) { return {copy(std::span(text)).data(), text.size()}; }

    // These find or add a name that is already qualified.
    uint32_t global(std::string_view name, Position position);
    uint32_t function(std::string_view name, Position position);
    uint32_t column(std::string_view name);

    // The checks that need the whole program.
    void finish();

    const RunOptions& options;
    ParseResult result;
    ast::Program& program = result.program;
    std::set<std::string> loaded_files;
    std::vector<ast::Expression*> calls;

private:
    void warn(const std::string& message) override { warn({}, message); }
    void stop(const std::string& message) override;
    void report(Position start, const std::vector<Decoded::Problem>& problems);
    void check_arguments(const Builtin& builtin, Position position, std::span<ast::Expression* const> arguments);
    void check_function_names();

    Encoding encoding_;
    RegexEnvironment regex_environment_;
    std::unordered_map<std::string_view, uint32_t> functions_;
    std::set<std::string> warnings_given_;
};

}  // namespace jitawk
