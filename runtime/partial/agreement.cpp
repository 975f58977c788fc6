#include "runtime/partial/agreement.h"

#include "runtime/support/strings.h"

namespace jitawk {
namespace {

// States store these, so they must not change. What follows the last newline of a file's setting is not shown.
constexpr std::string_view kFilePrefix = "file\n";
constexpr std::string_view kLinesPrefix = "lines\n";

// Nothing for an option or a variable.
Fault describe_conflict_over_file(std::string_view name) {
    if (name.starts_with(kLinesPrefix))
        return "two steps have one --lines file, so one overwrites the other's lines; give each its own";
    if (!name.starts_with(kFilePrefix)) return {};
    name.remove_prefix(kFilePrefix.size());
    return concat(in_quotes(name.substr(0, name.rfind('\n'))), " has changed during the job");
}

}  // namespace

Setting file_setting(std::string_view name, std::string_view scope, uint64_t fingerprint) {
    return {concat(kFilePrefix, name, '\n', scope), fingerprint};
}

Setting lines_setting(uint64_t stamp, uint64_t part) { return {concat(kLinesPrefix, stamp), part}; }

Fault Agreement::add(const State& state) {
    for (const auto& [name, fingerprint] : state.settings) {
        const Claim& known = claims_.try_emplace(name, Claim{fingerprint, state.first_part}).first->second;
        if (known.fingerprint == fingerprint) continue;
        return describe_conflict_over_file(name).value_or(
            concat("parts ", known.part, " and ", state.first_part, " ran with different values of ", name));
    }
    return {};
}

Fault Agreement::check(std::span<const Setting> own) const {
    for (const auto& [name, fingerprint] : own) {
        const auto known = claims_.find(name);
        if (known == claims_.end() || known->second.fingerprint == fingerprint) continue;
        return describe_conflict_over_file(name).value_or(name + " is not as it was when the parts were read");
    }
    return {};
}

std::vector<Setting> Agreement::settings() const {
    std::vector<Setting> settings;
    settings.reserve(claims_.size());
    for (const auto& [name, claim] : claims_) settings.push_back({name, claim.fingerprint});
    return settings;
}

}  // namespace jitawk
