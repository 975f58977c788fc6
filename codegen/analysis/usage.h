// Which features a program uses, and how its functions call each other. Features that it does not
// use cost it nothing.
#pragma once

#include <bitset>
#include <unordered_set>

#include "frontend/ast.h"

namespace jitawk {

struct FunctionUsage {
    // Parameters past `most_arguments` are plain local variables.
    uint32_t most_arguments = 0;
    uint32_t least_arguments = ast::kNone;
    bool is_called_by_name = false;  // Indirectly, or to compare for a sort; with anything as arguments.
    bool may_unwind = false;         // It, or something that it calls, has `next`, `nextfile` or `exit`.
    bool makes_calls = false;
    bool is_reachable = false;
};

struct Usage {
    // The program, or its command line.
    bool assigns(Special special) const { return assigned_specials[static_cast<size_t>(special)]; }
    bool mentions(Special special) const { return mentioned_specials[static_cast<size_t>(special)]; }
    bool is_always_text(const ast::Expression& field) const {
        const bool may_be_record = field.is_record() || !field[0].is(ast::Expression::Kind::Number);
        return !(may_be_record && may_assign_record) && (field.is_record() || !assigns_fields);
    }

    // Whether the program could tell this getline's failure from the end of its input.
    bool sees_failure(const ast::Expression& getline) const {
        return mentions(Special::ERRNO) || !unchecked_getlines.contains(getline.id);
    }

    std::vector<FunctionUsage> functions;
    // Ids of those whose value is dropped, or tested only as by `> 0`.
    std::unordered_set<uint32_t> unchecked_getlines;
    std::bitset<kSpecials.size()> assigned_specials;
    std::bitset<kSpecials.size()> mentioned_specials;
    uint32_t last_field = 0;           // kNone if any field may be read.
    uint32_t last_numbered_field = 0;  // Likewise, leaving out @"name".
    bool assigns_fields = false;       // Other than $0.
    bool may_assign_record = false;    // By an operator, which may leave a number there.
    bool reads_input = false;
    bool has_plain_getline = false;
    bool has_indirect_calls = false;
    bool has_symbol_table = false;
    bool has_sealed_arrays = false;  // SYMTAB or FUNCTAB.
    bool has_procinfo = false;
};

Usage find_usage(const ast::Program& program, bool has_extensions);

}  // namespace jitawk
