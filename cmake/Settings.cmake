set(CMAKE_CXX_STANDARD 20)
set(CMAKE_CXX_STANDARD_REQUIRED ON)
set(CMAKE_CXX_EXTENSIONS OFF)
set(CMAKE_EXPORT_COMPILE_COMMANDS ON)
set(CMAKE_POSITION_INDEPENDENT_CODE ON)
set(CMAKE_CXX_FLAGS_RELEASE "-O2 -DNDEBUG")
set(CMAKE_RUNTIME_OUTPUT_DIRECTORY ${PROJECT_BINARY_DIR})
set(CMAKE_LIBRARY_OUTPUT_DIRECTORY ${PROJECT_BINARY_DIR})

if(CMAKE_SYSTEM_PROCESSOR STREQUAL x86_64)
    set(JITAWK_OTHER_ARCHITECTURE aarch64)
elseif(CMAKE_SYSTEM_PROCESSOR STREQUAL aarch64)
    set(JITAWK_OTHER_ARCHITECTURE x86_64)
else()
    message(FATAL_ERROR "jitawk builds for x86_64 and aarch64, not for ${CMAKE_SYSTEM_PROCESSOR}")
endif()

# Shared by the native and the bitcode build of the runtime, which must agree bit for bit.
set(JITAWK_SEMANTIC_FLAGS -ffp-contract=off -fno-math-errno -fsigned-char -fno-rtti)

# Nothing throws, but exceptions stay on: runtime/support/escape.h needs their clean-ups.
add_compile_options(${JITAWK_SEMANTIC_FLAGS} -ffunction-sections -fdata-sections -fno-semantic-interposition
                    -ffile-prefix-map=${PROJECT_SOURCE_DIR}/=
                    -Wall -Wextra -Wconversion -Wshadow -Wno-unneeded-internal-declaration -Wno-missing-field-initializers)
file(RELATIVE_PATH library_folder ${CMAKE_INSTALL_FULL_BINDIR} ${CMAKE_INSTALL_FULL_LIBDIR}/jitawk)
add_compile_definitions(JITAWK_VERSION="${PROJECT_VERSION}" JITAWK_ARCHITECTURE="${CMAKE_SYSTEM_PROCESSOR}"
                        JITAWK_LIBRARY_FOLDER="${library_folder}")
add_link_options(-fuse-ld=lld -Wl,--gc-sections -Wl,--as-needed)
include_directories(${PROJECT_SOURCE_DIR})

if(JITAWK_WARNINGS_AS_ERRORS)
    add_compile_options(-Werror)
endif()
if(JITAWK_CHECKED)
    add_compile_definitions(JITAWK_CHECKED)
endif()
if(JITAWK_SANITIZE)
    add_compile_options(-fsanitize=${JITAWK_SANITIZE} -fno-sanitize=function,vptr -fno-sanitize-recover=all -O1 -gline-tables-only)
    add_link_options(-fsanitize=${JITAWK_SANITIZE} -fno-sanitize=function,vptr)
else()
    # Loading libstdc++ would double the start-up time.
    add_link_options(-static-libstdc++ -static-libgcc)
endif()
if(JITAWK_FUZZ)
    add_compile_options(-fsanitize=fuzzer-no-link)
endif()

# Most of a file's compile time goes to headers, so each folder is compiled as one unit. Its files' private names must differ.
function(jitawk_join_by_folder target)
    set_target_properties(${target} PROPERTIES UNITY_BUILD ${JITAWK_UNITY} UNITY_BUILD_MODE GROUP)
    get_target_property(sources ${target} SOURCES)
    foreach(source ${sources})
        get_filename_component(folder ${target}/${source} DIRECTORY)
        get_filename_component(folder ${folder} NAME)
        set_source_files_properties(${source} PROPERTIES UNITY_GROUP ${folder})
    endforeach()
endfunction()

# Takes patterns for its sources, and after EXCEPT a regex for those to leave out.
function(jitawk_library name)
    cmake_parse_arguments(given "" EXCEPT "" ${ARGN})
    file(GLOB sources CONFIGURE_DEPENDS RELATIVE ${CMAKE_CURRENT_SOURCE_DIR} ${given_UNPARSED_ARGUMENTS})
    list(FILTER sources EXCLUDE REGEX "^(${given_EXCEPT})\\.cpp$")
    add_library(${name} STATIC ${sources})
    jitawk_join_by_folder(${name})
    if(name STREQUAL jitawk_runtime)
        target_precompile_headers(${name} PRIVATE <algorithm> <array> <atomic> <bitset> <charconv> <chrono> <cmath>
            <functional> <map> <memory> <mutex> <optional> <span> <string> <unordered_map> <unordered_set> <vector>)
    else()
        target_precompile_headers(${name} REUSE_FROM jitawk_runtime)
    endif()
endfunction()

if(NOT JITAWK_SANITIZE AND CMAKE_SYSTEM_PROCESSOR STREQUAL CMAKE_HOST_SYSTEM_PROCESSOR)
    set(JITAWK_ORDERS_FUNCTIONS ON)
endif()

# Most of a short run goes to touching pages for the first time. So a target is linked twice: once as TARGET-unordered,
# to learn which functions the given command runs, and again with those side by side. The list outlasts changes to the code.
function(jitawk_order_functions target)
    cmake_parse_arguments(given "" "PROGRAM;INPUT" COMMAND ${ARGN})
    set(list ${CMAKE_CURRENT_BINARY_DIR}/functions.txt)
    set(script ${PROJECT_SOURCE_DIR}/cmake/list_functions.sh)
    add_custom_command(OUTPUT ${list} COMMAND ${script} ${list} ${given_COMMAND} -f ${given_PROGRAM} ${given_INPUT}
                       DEPENDS ${script} ${given_PROGRAM})
    add_custom_target(${target}-order DEPENDS ${list})
    add_dependencies(${target}-order ${target}-unordered)
    add_dependencies(${target} ${target}-order)
    target_link_options(${target} PRIVATE -Wl,--symbol-ordering-file=${list} -Wl,--no-warn-symbol-ordering)
    set_target_properties(${target} PROPERTIES LINK_DEPENDS ${list})
endfunction()
