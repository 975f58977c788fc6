// The options for partial results.
#pragma once

#include <cstdint>
#include <optional>
#include <string>

namespace jitawk {

struct PartOptions {
    enum class Step : uint8_t { None, Check, Survey, Part, MergeToState, Merge };
    // In bytes, or as `first` of `second` equal shares.
    struct Range {
        size_t first;
        size_t second;
        bool is_share;
    };
    static constexpr size_t kMostParts = (size_t{1} << 24) - 1;
    static constexpr size_t kMostShards = 65536;

    // These return a message if the value is not valid.
    std::optional<std::string> choose_part(std::string_view value);
    std::optional<std::string> choose_survey(std::string_view value);
    std::optional<std::string> choose_merge(std::string_view value);
    std::optional<std::string> choose_range(std::string_view value);
    // For options that are valid alone, but not together.
    std::optional<std::string> check() const;
    // Whether it is the one that runs END, or there is no job in parts.
    bool is_last_step() const { return step == Step::None || step == Step::Merge; }

    Step step = Step::None;
    size_t number = 0;  // From one.
    size_t count = 0;
    size_t shards = 1;
    std::optional<Range> range;
    std::string survey_file;
    std::string lines_file;
    std::string input_name;

private:
    std::optional<std::string> choose(Step chosen);
};

}  // namespace jitawk
