jitawk_library(jitawk_runtime */*.cpp EXCEPT "run/bitcode|run/native_main|run/native_library")
# These have their plain twins' names.
set_source_files_properties(support/scan_chain.cpp support/scan_classes_vector.cpp support/scan_vector.cpp
                            PROPERTIES SKIP_UNITY_BUILD_INCLUSION ON)
target_link_libraries(jitawk_runtime PUBLIC ${JITAWK_ARCHIVES} -pthread ${CMAKE_DL_LIBS})
set_source_files_properties(text/letters.cpp PROPERTIES COMPILE_DEFINITIONS JITAWK_UTF8_LETTERS="${JITAWK_UTF8_LETTERS}")

# The operations as bitcode, for the code generator to inline.
set(JITAWK_BITCODE ${CMAKE_CURRENT_BINARY_DIR}/operations.bc CACHE INTERNAL "")
add_custom_command(
    OUTPUT ${JITAWK_BITCODE}
    COMMAND ${CMAKE_CXX_COMPILER} ${JITAWK_TARGET_FLAGS} -std=c++20 -O2 -DNDEBUG -fPIC -fno-semantic-interposition -fno-vectorize
            -fno-slp-vectorize -fno-exceptions -fno-asynchronous-unwind-tables ${JITAWK_SEMANTIC_FLAGS} -I${PROJECT_SOURCE_DIR}
            -ffile-prefix-map=${PROJECT_SOURCE_DIR}/= -emit-llvm -MD -MF ${JITAWK_BITCODE}.d
            -c ${CMAKE_CURRENT_SOURCE_DIR}/run/bitcode.cpp -o ${JITAWK_BITCODE}
    DEPFILE ${JITAWK_BITCODE}.d
    VERBATIM)
# All that they call, as options that make the linker keep it.
set(kept ${CMAKE_CURRENT_BINARY_DIR}/kept.txt)
add_custom_command(OUTPUT ${kept} DEPENDS ${JITAWK_BITCODE} VERBATIM
    COMMAND ${JITAWK_LLVM_TOOLS_DIR}/llvm-nm --undefined-only --just-symbol-name ${JITAWK_BITCODE} | sed s/^/--undefined=/ > ${kept})
add_custom_target(jitawk_bitcode DEPENDS ${JITAWK_BITCODE} ${kept})

# What --compile adds a program to; see driver/executable.h. A fixed address spares the loader from relocating at every start.
function(add_native_runtime name)
    add_executable(${name})
    set(script ${CMAKE_CURRENT_SOURCE_DIR}/run/program_section.ld)
    target_link_libraries(${name} PRIVATE jitawk_native_main jitawk_identity jitawk_runtime)
    target_link_options(${name} PRIVATE ${ARGN} -T ${script} -Wl,@${kept} LINKER:--strip-debug)
    add_dependencies(${name} jitawk_bitcode)
    set_target_properties(${name} PROPERTIES POSITION_INDEPENDENT_CODE OFF LINK_DEPENDS "${script};${kept}")
endfunction()

if(NOT JITAWK_SANITIZE)
    add_library(jitawk_native_main OBJECT run/native_main.cpp run/native_library.cpp)
    add_native_runtime(jitawk-runtime -no-pie LINKER:--wrap=_dl_find_object)
    # An older glibc's threads are reached by weak references, which take nothing from an archive.
    add_native_runtime(jitawk-runtime-static -static LINKER:--wrap=__libc_dlopen_mode,--undefined=__libc_dlopen_mode
                       "SHELL:-Wl,--whole-archive -lpthread -Wl,--no-whole-archive")
endif()
