#pragma once

#include "runtime/partial/summary.h"
#include "runtime/state/context.h"
#include "runtime/value/deferred_sums.h"

namespace jitawk {

// Takes what the main rules update and print while they run on a part of the input.
class Folder {
public:
    // Standard output goes to `lines`, if that is not null and no line depends on another part.
    Folder(Context& context, size_t part, Output* lines);
    Folder(const Folder&) = delete;
    Folder& operator=(const Folder&) = delete;
    ~Folder() { context_.serial->folder = nullptr; }

    void add_to_scalar(size_t variable, double addend) {
        Summary::Row* row = scalar_rows_[variable];
        if (row == nullptr || test_ || !Summary::try_to_add(*row, addend)) [[unlikely]]
            add_now(variable, kScalarKey, addend);
    }
    void add_to_element(size_t variable, Key key, double addend) {
        if (!variables_[variable].can_wait) return add_now(variable, key, addend);
        if (!batches_[variable].add(key, addend)) add_batch(variable);
    }
    // Any update but a sum.
    void change(size_t variable, Key key, Effect effect, Value operand);
    // For a scalar that the rules assign to themselves.
    void note_assignment(size_t variable) { is_assigned_[variable] = 1; }

    // Returns whether the test may hold. If so, only the merge can make it, and what follows counts if it does hold.
    // From begin_other_arm() to end_test(), it counts if it does not. Those do nothing after a sure failure.
    bool begin_test(size_t variable, Key key, Effect effect, Value operand);
    void begin_other_arm();
    void end_test();

    // Where the next statement prints. The name is empty for standard output.
    Output& output(Redirection how, std::string_view name);

    void finish();

    Summary summary;
    std::vector<Printed> printed;

private:
    struct OpenTest {
        OpenTest(Summary& summary, size_t variable, Summary::Row& row, Moment moment)
            : edit(summary, variable, row, moment) {}

        Summary::Edit edit;
        FoldedStep* step = nullptr;
        std::string* arm = nullptr;  // The step's, for what is being run.
    };

    Moment now() { return ++clock_; }
    void add_to_row(size_t variable, Summary::Row& row, double addend);
    void add_now(size_t variable, Key key, double addend);
    void add_batch(size_t variable);
    FoldedStep& add_to_arm(size_t variable, Key key, Effect effect, Value operand);
    void end_arm();
    Value value_at_start(size_t variable, Key key) const;
    void keep_printed_text(Moment moment);

    Context& context_;
    const std::vector<FoldedVariable>& variables_;
    Moment clock_;
    // These three are by variable.
    std::vector<Summary::Row*> scalar_rows_;  // Once added to.
    std::vector<SumBatch> batches_;
    std::vector<uint8_t> is_assigned_;
    std::optional<OpenTest> test_;
    std::string tested_subscripts_;
    Arm arm_;
    Output* lines_;
    Output text_;
    Redirection how_ = Redirection::Write;  // With name_, where text_ is meant for.
    std::string name_;
};

}  // namespace jitawk
