// What a warning, a fatal error or a failed write leads to. The main thread reports it, with the program's line and the
// input's record. A worker drops its chunk instead, and the main thread meets the same trouble again, in order.
#pragma once

#include <unordered_set>

#include "runtime/io/output.h"
#include "runtime/support/reporter.h"

namespace jitawk {

class Context;

class ErrorPolicy final : public Reporter, public WriteSupervisor {
public:
    static constexpr int kFatalStatus = 2;

    explicit ErrorPolicy(Context& context) : context_(context) {}

    void warn(const std::string& message) override;
    void warn_once(const std::string& message);
    // Makes warn_once() keep quiet about what another thread has warned of.
    // Comes before whatever only the serial run may do.
    void leave_if_worker() const;
    void share_warnings_of(const ErrorPolicy& other) { warnings_given_ = other.warnings_given_; }

private:
    void stop(const std::string& message) override;
    void forget_line() override;
    void before_write() override { leave_if_worker(); }
    void write_failed(const Output& output, int error) override;
    bool holds_other_text(const Output& output) const override;
    void before_blocking_write(const Output& output) override;
    bool may_outlive_failure_of(const Output& output) const;
    void report(std::string_view severity, const std::string& message) const;

    Context& context_;
    std::unordered_set<std::string> warnings_given_;
};

}  // namespace jitawk
