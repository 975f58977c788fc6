#include "codegen/analysis/early_rules.h"

namespace jitawk {
namespace {

using ast::Expression;
using ast::Operator;

Earliness compare_position(const Expression& left, Operator operation, const Expression& right, bool outcome) {
    using enum Earliness;
    using enum Expression::Kind;
    const bool is_equal = operation == (outcome ? Operator::Equal : Operator::NotEqual);
    const bool is_less = operation != Operator::Equal && operation != Operator::NotEqual &&
                         outcome == (operation == Operator::Less || operation == Operator::LessEqual);
    if (right.is(Number) && (is_equal || is_less)) {
        if (left.is_special(Special::ARGIND)) return right.number <= 1 ? FirstFile : Anywhere;
        if (right.number > kEarlyRecords) return Anywhere;
        return left.is_special(Special::NR) ? StartOfInput : left.is_special(Special::FNR) ? StartOfEachFile : Anywhere;
    }
    const bool names_first_file =
        left.is_special(Special::FILENAME) && right.is(Element) && right.operands.size() == 2 && right[1].number == 1;
    return is_equal && (names_first_file || (left.is_special(Special::FNR) && right.is_special(Special::NR)))
               ? FirstFile
               : Anywhere;
}

}  // namespace

Earliness find_earliness(const Expression& condition, bool outcome) {
    switch (condition.kind) {
    case Expression::Kind::Not: return find_earliness(condition[0], !outcome);
    case Expression::Kind::And:
        return outcome ? std::max(find_earliness(condition[0], true), find_earliness(condition[1], true))
                       : Earliness::Anywhere;
    case Expression::Kind::Compare:
        return std::max(compare_position(condition[0], condition.operation, condition[1], outcome),
                        compare_position(condition[1], mirrored(condition.operation), condition[0], outcome));
    default: return Earliness::Anywhere;
    }
}

}  // namespace jitawk
