// The main rules and their functions, cut down to what a worker can run.
//
//     NR == 1 { title = $1; next }
//     $1 == "end" { close(log) }
//     { total += $2 }
//
// The actions of the first two become Abandon: one is for the start of the input, and only the serial run can do the
// other. A chunk that reaches either is run serially. The trees are also made regular: blocks are flat, `delete` and
// the head of a for-in loop are expressions, and `if (a && b)` is two tests.
#pragma once

#include <set>

#include "codegen/slicing/touches.h"
#include "codegen/slicing/tree_maker.h"

namespace jitawk {

struct Obstacle {
    // To follow "because".
    std::string describe(const Sources& sources) const {
        return line == 0 ? reason : concat("at ", sources.locate(line), ' ', reason);
    }

    uint32_t line;
    std::string reason;
};

// What all the steps of slicing go by.
struct Facts {
    const ast::Program& program;
    const Usage& usage;
    const Shapes& shapes;
    const Types& types;
    const Anatomy& anatomy;
    TreeMaker& trees;
};

struct Code {
    // Calls visit(statement, function) on each statement; `function` is kNone in the rules.
    void for_each_statement(const std::function<void(const ast::Statement&, uint32_t)>& visit) const;

    const ast::Statement* rules = nullptr;
    std::vector<const ast::Statement*> functions;  // Null for those that are not called.
};

struct WorkerCode : Code {
    std::optional<Obstacle> obstacle;
    std::vector<Obstacle> left_to_serial_run;
    bool leaves_loading = false;  // Another plan would run a rule like NR == FNR, or not one like FNR == 1.
    uint32_t getline_count = 0;
    bool counts_records = false;
    bool redirects_output = false;
};

enum class Purpose : uint8_t {
    HopefulThreads,  // A rule like NR == FNR is taken to be rare, and one like FNR == 1 to suit workers.
    WaryThreads,     // Neither is.
    // As the first. But a part has no serial run to leave a branch to, so only the first records, `exit` and `nextfile`
    // become Abandon, which is then an error.
    Parts,
};

WorkerCode select_worker_code(const Facts& facts, Purpose purpose);

// Calls `visit` on the statement's own expressions, but not on what is within them.
void for_each_root(const ast::Statement& statement, const Anatomy::VisitValue& visit);

}  // namespace jitawk
