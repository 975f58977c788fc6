#include "runtime/program/specials.h"

#include "runtime/support/strings.h"

namespace jitawk {

std::optional<Special> find_special(std::string_view name, bool with_extensions) {
    const SpecialVariable* row = is_upper(name.front()) ? find_named(kSpecials, name) : nullptr;
    if (row == nullptr) return std::nullopt;
    const auto special = static_cast<Special>(row - kSpecials.data());
    return with_extensions || !is_extension(special) ? std::optional(special) : std::nullopt;
}

bool is_reserved_word(std::string_view name) {
    constexpr std::string_view kWords =
        " BEGIN END break continue delete do else exit for function getline if in next nextfile print printf return "
        "while"
        " atan2 close cos exp fflush gsub index int length log match rand sin split sprintf sqrt srand sub substr "
        "system"
        " tolower toupper ";
    return kWords.find(concat(' ', name, ' ')) != std::string_view::npos;
}

}  // namespace jitawk
