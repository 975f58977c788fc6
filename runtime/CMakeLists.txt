jitawk_library(jitawk_runtime */*.cpp EXCEPT "run/bitcode|run/native_main")
# These have their plain twins' names.
set_source_files_properties(support/scan_chain.cpp support/scan_classes_vector.cpp support/scan_vector.cpp
                            PROPERTIES SKIP_UNITY_BUILD_INCLUSION ON)
target_link_libraries(jitawk_runtime PUBLIC ${JITAWK_ZLIB} ${JITAWK_ZSTD})

# The operations as bitcode, for the code generator to inline.
set(JITAWK_BITCODE ${CMAKE_CURRENT_BINARY_DIR}/operations.bc CACHE INTERNAL "")
add_custom_command(
    OUTPUT ${JITAWK_BITCODE}
    COMMAND ${CMAKE_CXX_COMPILER} -std=c++20 -O2 -DNDEBUG -fPIC -fno-semantic-interposition -fno-vectorize
            -fno-slp-vectorize -fno-exceptions -fno-asynchronous-unwind-tables ${JITAWK_SEMANTIC_FLAGS} -I${PROJECT_SOURCE_DIR}
            -ffile-prefix-map=${PROJECT_SOURCE_DIR}/= -emit-llvm -MD -MF ${JITAWK_BITCODE}.d
            -c ${CMAKE_CURRENT_SOURCE_DIR}/run/bitcode.cpp -o ${JITAWK_BITCODE}
    DEPFILE ${JITAWK_BITCODE}.d
    VERBATIM)
add_custom_target(jitawk_bitcode DEPENDS ${JITAWK_BITCODE})

# What native binaries link: the runtime already joined with the parts of libstdc++, zlib and zstd
# that it uses, so that linking needs nothing but a C compiler.
if(NOT JITAWK_SANITIZE)
    add_library(jitawk_native_main OBJECT run/native_main.cpp)
    set(archive ${PROJECT_BINARY_DIR}/libjitawk-runtime.a)
    execute_process(COMMAND ${CMAKE_CXX_COMPILER} -print-file-name=libstdc++.a OUTPUT_VARIABLE static_cxx_library
                    OUTPUT_STRIP_TRAILING_WHITESPACE)
    add_custom_command(
        OUTPUT ${archive}
        COMMAND ${CMAKE_CXX_COMPILER} -fuse-ld=lld -nostdlib -r -Wl,--unique -o runtime.o $<TARGET_OBJECTS:jitawk_native_main>
                -Wl,--whole-archive $<TARGET_FILE:jitawk_runtime> -Wl,--no-whole-archive
                ${JITAWK_ZLIB} ${JITAWK_ZSTD} ${static_cxx_library}
        COMMAND ${CMAKE_COMMAND} -E rm -f ${archive}
        COMMAND ${CMAKE_AR} rcsD ${archive} runtime.o $<TARGET_OBJECTS:jitawk_identity>
        DEPENDS jitawk_runtime $<TARGET_OBJECTS:jitawk_identity> $<TARGET_OBJECTS:jitawk_native_main>
        VERBATIM)
    add_custom_target(jitawk_runtime_archive ALL DEPENDS ${archive})
    add_dependencies(jitawk_runtime_archive jitawk_native_main jitawk_identity)
endif()
