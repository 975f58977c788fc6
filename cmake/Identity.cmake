file(GLOB_RECURSE identity_sources CONFIGURE_DEPENDS runtime/* frontend/* codegen/* jit/* cmake/Settings.cmake)
string(REPLACE ";" "\n" identity_lines "${identity_sources}")
file(CONFIGURE OUTPUT identity-sources.txt CONTENT "${identity_lines}\n")
add_custom_command(OUTPUT identity.cpp
    COMMAND ${CMAKE_COMMAND} -DSOURCES=identity-sources.txt -DOUTPUT=identity.cpp
            "-DTOOLS=${PROJECT_VERSION} ${CMAKE_CXX_COMPILER_VERSION} ${CMAKE_BUILD_TYPE} ${CMAKE_CXX_FLAGS} ${JITAWK_SANITIZE} ${JITAWK_IS_PORTABLE}"
            -P ${PROJECT_SOURCE_DIR}/cmake/WriteIdentity.cmake
    DEPENDS ${identity_sources} ${PROJECT_BINARY_DIR}/identity-sources.txt
    VERBATIM)
add_library(jitawk_identity OBJECT identity.cpp)
