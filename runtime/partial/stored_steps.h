// Steps as bytes. A state holds them so, and so does a summary for most of its cells. docs/states.md has the format.
#pragma once

#include "runtime/partial/history.h"
#include "runtime/program/image.h"

namespace jitawk {

// A scalar or an element.
struct Place {
    uint32_t variable;
    std::string subscripts;  // Each as a text of the wire.
};

void write_subscripts(WireWriter& wire, const FoldedVariable& variable, Key key, Buffer& scratch);
// A long key borrows from `scratch`.
Key read_subscripts(WireReader& wire, const FoldedVariable& variable, std::array<Buffer, 2>& scratch);

// What happens on one outcome of a test.
struct Arm {
    struct Change {
        Place place;
        FoldedStep step;  // Never a test.
    };

    std::vector<Change> changes;
    std::vector<Printed> printed;
};

// Moments are stored as what they add to `base`.
void write_step(WireWriter& wire, const FoldedStep& step, Moment base);
void write_assignment(WireWriter& wire, Value value, Moment since_base);
// For the test at that moment, of what has those subscripts.
std::string write_arm(const Arm& arm, Moment test, std::string_view subscripts);

class StepReader {
public:
    // For what this program has written.
    StepReader(Heap& heap, const std::vector<FoldedVariable>& variables);
    // For a state of that format, whose variables are those in `known`.
    StepReader(Heap& heap, const std::vector<FoldedVariable>& variables, uint64_t format, std::vector<uint32_t> known);

    std::optional<Place> read_place(WireReader& wire) const;
    // A test's arms stay as they are stored.
    FoldedStep read_step(WireReader& wire, Moment base) const;
    // Checks a test's arms, and gives them as this program would have written them.
    FoldedStep read_foreign_step(WireReader& wire, Moment base, const Place& place) const;
    Arm read_arm(WireReader& wire, Moment test, std::string_view subscripts) const;

private:
    std::optional<Place> read_place(WireReader& wire, uint64_t variable, const std::string_view* subscripts) const;

    Heap& heap_;
    const std::vector<FoldedVariable>& variables_;
    uint64_t format_;
    std::vector<uint32_t> known_;
};

}  // namespace jitawk
