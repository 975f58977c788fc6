// Following a shape must agree with parsing afresh, and any path must be safe to look up.
#include "runtime/state/json_record.h"
#include "test/fuzz/fuzz.h"

// The first line is a path, and the others are records.
void jitawk::fuzz::test_one(std::string_view input) {
    const auto take_line = [&] {
        const std::string_view line = input.substr(0, input.find('\n'));
        input.remove_prefix(std::min(line.size() + 1, input.size()));
        return line;
    };
    const std::array paths{std::string(take_line())};
    JsonRecord plain(paths, false);
    JsonRecord shaped(paths, true);
    while (!input.empty()) {
        const std::string_view line = take_line();
        const bool is_valid = !plain.check(line);
        require(is_valid == !shaped.check(line));
        if (!is_valid) continue;
        const auto describe = [&](JsonRecord& record) {
            record.adopt_checked();
            std::vector<std::string> values;
            for (const JsonNode* member : record.members()) values.emplace_back(record.value_of(line, *member).view());
            if (const JsonNode* found = record.find(line, 0)) values.emplace_back(record.value_of(line, *found).view());
            return values;
        };
        require(describe(plain) == describe(shaped));
    }
}
