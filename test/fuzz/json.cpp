// Following a shape must agree with parsing afresh, and any path must be safe to look up.
#include "runtime/state/context.h"
#include "test/fuzz/fuzz.h"

namespace jitawk::fuzz {
namespace {

class NoExecutor final : public Executor {
    void call(Context&, uint32_t, Value*) override {}
};

// The first line is a path, and the others are records. Lists the values of each, and what the path leads to.
std::vector<std::string> read_values(std::string_view input, RunOptions options) {
    const auto take_line = [&] {
        const std::string_view line = input.substr(0, input.find('\n'));
        input.remove_prefix(std::min(line.size() + 1, input.size()));
        return line;
    };
    const ProgramImage image{.columns = {std::string(take_line())}, .tables = {.is_added = {0}}};
    options.json = RunOptions::Json::Values;
    options.bad_rows = RunOptions::BadRows::Skip;
    NoExecutor executor;
    const Program program{image, options, executor, Messages("fuzz"), Encoding::Utf8};
    Context context(program, nullptr, nullptr);
    std::vector<std::string> values;
    while (!input.empty()) {
        std::string_view line = take_line();
        if (!context.format->admit(line)) continue;
        context.record.borrow_admitted(context, line);
        for (int64_t number = 0; number <= context.record.field_count(context); ++number)
            values.emplace_back(context.record.field(context, number).view());
        values.emplace_back(context.format->column({image.columns[0], 0}).view());
    }
    return values;
}

}  // namespace

void test_one(std::string_view input) {
    RunOptions plain;
    plain.disabled.add(Optimisation::JsonShapes);
    require(read_values(input, {}) == read_values(input, plain));
}

}  // namespace jitawk::fuzz
