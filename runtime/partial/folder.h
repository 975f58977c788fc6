#pragma once

#include "runtime/partial/summary.h"
#include "runtime/state/context.h"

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
        if (scalar_sums_[variable] != nullptr) [[likely]]
            return scalar_sums_[variable]->add(addend);
        add_to_element_slowly(variable, Summary::scalar_key(), addend);
    }
    void add_to_element(size_t variable, Key key, double addend) {
        ExactSum* sum = consequences_ == nullptr ? summary.find_open_sum(variable, key) : nullptr;
        if (sum == nullptr) [[unlikely]]
            return add_to_element_slowly(variable, key, addend);
        sum->add(addend);
    }
    // Any update but a sum.
    void change(size_t variable, Key key, Effect effect, Value operand);
    // For a scalar that the rules assign to themselves.
    void note_assignment(size_t variable) { is_assigned_[variable] = 1; }

    // Returns whether the test may hold. If so, all that comes before end_test() depends on it.
    bool begin_test(size_t variable, Key key, Effect effect, Value operand);
    void end_test();

    // Where the next statement prints. The name is empty for standard output.
    Output& output(Redirection how, std::string_view name);

    void finish();

    Summary summary;
    std::vector<Printed> printed;

private:
    Moment now() { return ++clock_; }
    void add_to_element_slowly(size_t variable, Key key, double addend);
    FoldedStep& add_consequence(size_t variable, Key key, Effect effect, Value operand);
    Value value_at_start(size_t variable, Key key) const;
    void keep_printed_text();

    Context& context_;
    const std::vector<FoldedVariable>& variables_;
    Moment clock_;
    std::vector<ExactSum*> scalar_sums_;  // The open ones, outside tests.
    std::vector<uint8_t> is_assigned_;
    Consequences* consequences_ = nullptr;
    Output* lines_;
    Output text_;
    Redirection how_ = Redirection::Write;  // With name_, where text_ is meant for.
    std::string name_;
};

}  // namespace jitawk
