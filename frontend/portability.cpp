#include "frontend/portability.h"

#include <set>

namespace jitawk {
namespace {

class PortabilityChecker {
public:
    using Expression = ast::Expression;
    using Kind = Expression::Kind;

    PortabilityChecker(const RunOptions& options, Encoding encoding) : options_(options), encoding_(encoding) {}

    std::vector<Diagnostic> run(const ast::Program& program) {
        ast::for_each_statement(program, [&](const ast::Statement& statement, uint32_t) {
            ast::for_each_own_expression(statement, [&](const Expression& expression) {
                if (expression.calls(ir::Op::substitute)) replacements_.insert(&expression[1]);
            });
        });
        for (const ast::TypedConstant& constant : program.escaped_constants) check(constant);
        return std::move(warnings_);
    }

private:
    // What a constant comes to, in a form that can be compared between dialects.
    std::string meaning(const Expression& constant, std::string_view typed, const Dialect& dialect,
                        const SubRules& rules) const {
        const Decoded decoded = constant.is(Kind::String) ? decode_string(typed, dialect, encoding_)
                                                          : decode_regex(typed, dialect, encoding_);
        if (std::ranges::any_of(decoded.problems, &Decoded::Problem::is_error)) return "an error";
        return replacements_.contains(&constant) ? describe_replacement(decoded.text, rules) : decoded.text;
    }

    std::string own_meaning(const Expression& constant, std::string_view typed) const {
        return meaning(constant, typed, *options_.dialect, options_.sub_rules());
    }

    // The awks that read `typed` otherwise than `wanted`. sed is not an awk.
    std::string dissenters(const Expression& constant, std::string_view typed, const std::string& wanted) const {
        std::vector<Dialect> found;
        for (const Dialect& dialect : kDialects) {
            if (dialect.name != "sed" &&
                meaning(constant, typed, dialect, *find_named(kSubRules, dialect.sub_rules)) != wanted)
                found.push_back(dialect);
        }
        return list_names(found);
    }

    std::string respell(const Expression& constant, std::string_view typed) const {
        if (constant.is(Kind::String)) return spell_portably(constant.text);
        std::string text;
        for (const char byte : decode_regex(typed, *options_.dialect, encoding_).text) {
            text += byte == '\\' || byte == '"'            ? std::string{byte}
                    : byte == '/' && !text.ends_with('\\') ? "\\/"
                                                           : spell_portably({&byte, 1});
        }
        return text;
    }

    void check(const ast::TypedConstant& typed) {
        const Expression& constant = *typed.expression;
        const std::string wanted = own_meaning(constant, typed.typed);
        const std::string others = dissenters(constant, typed.typed, wanted);
        if (others.empty()) return;
        const std::string spelling = respell(constant, typed.typed);
        const bool is_portable =
            own_meaning(constant, spelling) == wanted && dissenters(constant, spelling, wanted).empty();
        const char delimiter = constant.is(Kind::String) ? '"' : '/';
        warnings_.push_back({constant.position,
                             concat("this constant means something else with --escapes=", others,
                                    is_portable ? concat("; ", delimiter, spelling, delimiter, " is portable") : ""),
                             false});
    }

    const RunOptions& options_;
    Encoding encoding_;
    std::set<const Expression*> replacements_;
    std::vector<Diagnostic> warnings_;
};

}  // namespace

std::vector<Diagnostic> find_unportable_constants(const ast::Program& program, const RunOptions& options,
                                                  Encoding encoding) {
    return PortabilityChecker(options, encoding).run(program);
}

}  // namespace jitawk
