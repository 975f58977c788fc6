#include "frontend/parser.h"

#include <algorithm>

namespace jitawk {
namespace {

constexpr size_t kDeepestNesting = 20'000;

bool is_built_in_variable(std::string_view name, bool with_extensions) {
    constexpr std::string_view kOrdinary[] = {"ARGV", "ENVIRON", "RSTART", "RLENGTH"};
    constexpr std::string_view kExtensions[] = {"PROCINFO", "SYMTAB", "FUNCTAB"};
    if (!is_upper(name.front())) return false;
    return find_special(name, with_extensions) || std::ranges::count(kOrdinary, name) > 0 ||
           (with_extensions && std::ranges::count(kExtensions, name) > 0);
}

}  // namespace

void Parser::Nesting::deepen() {
    if (++parser_.depth_ > kDeepestNesting)
        parser_.fail(parser_.token_.position,
                     concat("the program is nested more than ", kDeepestNesting, " levels deep"));
}

Token Parser::advance() {
    const Token taken =
        std::exchange(token_, builder_.has_error() ? Token{TokenKind::End, token_.position} : lexer_.next());
    if (at(TokenKind::Invalid)) fail(token_.position, std::string(token_.text));
    return taken;
}

bool Parser::accept(TokenKind kind) {
    if (!at(kind)) return false;
    advance();
    return true;
}

Token Parser::expect(TokenKind kind, std::string_view description) {
    if (!at(kind)) fail_expecting(description);
    return advance();
}

void Parser::skip_newlines() {
    while (accept(TokenKind::Newline)) {}
}

void Parser::fail(Position position, std::string message) {
    builder_.error(position, std::move(message));
    token_ = {TokenKind::End, position};
}

void Parser::fail_expecting(std::string_view description, std::string_view advice) {
    const std::string found = at(TokenKind::End)       ? "the end of the program"
                              : at(TokenKind::Newline) ? "the end of the line"
                              : at(TokenKind::String)  ? "a string"
                                                       : in_quotes(token_.text);
    fail(token_.position, concat("expected ", description, ", but found ", found, advice));
}

// Names in the default namespace are kept bare, and so are names in capitals.
std::string_view Parser::qualify(const Token& name) {
    const size_t colons = name.text.find("::");
    if (colons == std::string_view::npos) {
        const bool is_bare = namespace_.empty() || std::ranges::all_of(name.text, is_upper);
        return is_bare ? name.text : builder_.copy_text(concat(namespace_, "::", name.text));
    }
    const std::string_view space = name.text.substr(0, colons);
    const std::string_view bare = name.text.substr(colons + 2);
    if (is_keyword(space) || is_reserved_word(space) || (is_reserved_word(bare) && space != "awk") ||
        is_keyword(bare)) {
        fail(name.position, concat(in_quotes(name.text), " has a reserved word as one of its parts"));
    }
    return space == "awk" ? bare : name.text;
}

// gawk's own functions give way to a parameter, and to a namespace's function, of the same name.
const Builtin* Parser::builtin_named(const Token& name) const {
    const bool is_qualified = name.text.starts_with("awk::");
    const Builtin* builtin = find_builtin(name.text.substr(is_qualified ? 5 : 0));
    if (builtin == nullptr || !builtin->has(Builtin::kExtension)) return builtin;
    if (!builtin->library.empty() || !builder_.options.has_extensions()) return nullptr;
    if (is_qualified) return builtin;
    if (name.kind == TokenKind::Name && find_parameter(name.text) != ast::kNone) return nullptr;
    if (namespace_.empty()) return builtin;
    const bool is_called = name.kind == TokenKind::CalledName || peek() == TokenKind::LeftParenthesis;
    return is_called && find_named(builder_.program.functions, concat(namespace_, "::", name.text)) == nullptr
               ? builtin
               : nullptr;
}

uint32_t Parser::find_parameter(std::string_view name) const {
    if (function_ == ast::kNone) return ast::kNone;
    const ast::Function& function = builder_.program.functions[function_];
    for (uint32_t index = function.first_parameter; index < function.first_parameter + function.parameter_count;
         ++index) {
        if (builder_.program.variables[index].name == name) return index;
    }
    return ast::kNone;
}

void Parser::program() {
    while (!at(TokenKind::End)) {
        if (!accept(TokenKind::Newline) && !accept(TokenKind::Semicolon)) item();
    }
}

void Parser::item() {
    switch (token_.kind) {
    case TokenKind::Function: return function();
    case TokenKind::Begin: return special_rule(kBeginUnit);
    case TokenKind::EndRule: return special_rule(kEndUnit);
    case TokenKind::BeginFile: return special_rule(kBeginFileUnit);
    case TokenKind::EndFile: return special_rule(kEndFileUnit);
    default: return at(TokenKind::At) && peek() == TokenKind::Name ? directive() : main_rule();
    }
}

void Parser::directive() {
    advance();
    const Token name = advance();
    if (name.text != "include" && name.text != "nsinclude" && name.text != "load" && name.text != "namespace") {
        fail(name.position, "expected include, nsinclude, load or namespace after '@'");
    }
    const Token argument = expect(TokenKind::String, "a string");
    if (builder_.has_error()) return;
    if (name.text != "namespace") {
        const auto origin = name.text == "load" ? ProgramPart::Origin::Library : ProgramPart::Origin::Include;
        parse_part(builder_,
                   {origin, std::string(builder_.string(argument.position, argument.text)->text),
                    name.text == "nsinclude" ? namespace_ : ""},
                   argument.position);
    } else if (!assigned_name(concat(argument.text, '=')) || contains(argument.text, ':') ||
               is_keyword(argument.text) ||
               (find_builtin(argument.text) != nullptr && find_builtin(argument.text)->library.empty())) {
        fail(argument.position, "a namespace needs a name that is an identifier and not a reserved word");
    } else {
        namespace_ = argument.text == "awk" ? "" : argument.text;
    }
    if (!at_statement_end()) fail_expecting("the end of the line");
}

void Parser::function() {
    advance();
    if (!at(TokenKind::Name) && !at(TokenKind::CalledName)) return fail_expecting("the function's name");
    const Builtin* builtin = builtin_named(token_);
    const Token name = advance();
    const std::string_view full_name = qualify(name);
    const bool is_taken = builtin != nullptr && (!builtin->has(Builtin::kExtension) || !contains(full_name, ':'));
    if (is_taken || is_built_in_variable(full_name, builder_.options.has_extensions())) {
        fail(name.position, concat(in_quotes(name.text), " is built in, and cannot be redefined"));
    }
    function_ = builder_.function(full_name, name.position);
    ast::Function& entry = builder_.program.functions[function_];
    if (entry.body != nullptr) fail(name.position, concat("function ", in_quotes(full_name), " is already defined"));
    entry = {full_name, name.position, static_cast<uint32_t>(builder_.program.variables.size())};
    expect(TokenKind::LeftParenthesis, "'('");
    for (bool has_more = !at(TokenKind::RightParenthesis); has_more; skip_newlines()) {
        parameter(full_name);
        has_more = accept(TokenKind::Comma);
    }
    expect(TokenKind::RightParenthesis, "',' or ')'");
    skip_newlines();
    Statement* definition = block();
    builder_.program.functions[std::exchange(function_, ast::kNone)].body = definition;
}

void Parser::parameter(std::string_view function_name) {
    const Token name = expect(TokenKind::Name, "a parameter's name");
    if (builder_.has_error()) return;
    if (name.text == function_name || contains(name.text, ':') || is_reserved_word(name.text) ||
        is_built_in_variable(name.text, builder_.options.has_extensions())) {
        fail(name.position, concat(in_quotes(name.text), " cannot be the name of a parameter"));
    }
    if (find_parameter(name.text) != ast::kNone)
        fail(name.position, concat("there are two parameters named ", in_quotes(name.text)));
    builder_.program.variables.push_back({name.text, function_, name.position});
    ++builder_.program.functions[function_].parameter_count;
}

void Parser::special_rule(FixedUnit unit) {
    advance();
    unit_ = unit;
    Statement* action = block();
    builder_.program.rules[unit].push_back(action);
}

void Parser::main_rule() {
    unit_ = kMainUnit;
    const Position start = token_.position;
    Expression* pattern = at(TokenKind::LeftBrace) ? nullptr : expression();
    if (pattern != nullptr && accept(TokenKind::Comma)) {
        skip_newlines();
        pattern = builder_.expression(Kind::Range, start, {pattern, expression()});
    }
    const bool has_action = at(TokenKind::LeftBrace);
    if (!has_action && (!at_statement_end() || at(TokenKind::RightBrace))) fail_expecting("'{' or the end of the line");
    Statement* rule = has_action ? block() : builder_.statement(StatementKind::Print, start);
    if (pattern != nullptr) rule = builder_.statement(StatementKind::If, start, {&rule, 1}, pattern);
    builder_.program.rules[kMainUnit].push_back(rule);
}

}  // namespace jitawk
