// Makes a native executable of the program's object code and the runtime.
#pragma once

#include "frontend/sources.h"

namespace jitawk {

struct LinkRequest {
    std::string output;
    bool is_static;
    const Sources& sources;
};

// These return a message on failure, and leave an existing output file as it was.
std::optional<std::string> check_link_request(const LinkRequest& request);
std::optional<std::string> link_executable(const LinkRequest& request, std::string_view object);

}  // namespace jitawk
