jitawk_library(jitawk_runtime
    array/array.cpp
    array/hash_table.cpp
    array/key.cpp
    array/sorting.cpp
    builtins/arrays.cpp
    builtins/builtins.cpp
    builtins/files.cpp
    builtins/numbers.cpp
    builtins/text.cpp
    builtins/time.cpp
    input/csv.cpp
    input/decode.cpp
    input/decompress.cpp
    input/header.cpp
    input/look_ahead.cpp
    input/main_input.cpp
    input/open_input.cpp
    input/progress.cpp
    input/read_ahead.cpp
    input/record.cpp
    input/record_reader.cpp
    input/source.cpp
    input/splitter.cpp
    ops/arithmetic.cpp
    ops/arrays.cpp
    ops/control.cpp
    ops/matching.cpp
    ops/records.cpp
    ops/text.cpp
    ops/variables.cpp
    ops/workers.cpp
    output/csv_output.cpp
    output/in_place.cpp
    output/output.cpp
    output/process.cpp
    output/streams.cpp
    parallel/chunk_supply.cpp
    parallel/committer.cpp
    parallel/cpu_count.cpp
    parallel/dispatcher.cpp
    parallel/log_writer.cpp
    parallel/pipeline.cpp
    parallel/worker.cpp
    program/context.cpp
    program/globals.cpp
    program/image.cpp
    program/option_reader.cpp
    program/options.cpp
    program/run.cpp
    program/specials.cpp
    regex/character_set.cpp
    regex/dfa.cpp
    regex/matcher.cpp
    regex/nfa.cpp
    regex/oniguruma.cpp
    regex/oniguruma_dynamic.cpp
    regex/prefilter.cpp
    regex/regex.cpp
    regex/syntax.cpp
    support/buffer.cpp
    support/file.cpp
    support/large_stack.cpp
    support/memory.cpp
    support/scan_plain.cpp
    support/scan_vector.cpp
    text/character_index.cpp
    text/encoding.cpp
    text/escapes.cpp
    text/format_parse.cpp
    text/format_write.cpp
    text/printf.cpp
    text/replacement.cpp
    value/conversion.cpp
    value/heap.cpp
    value/number_format.cpp
    value/number_parse.cpp
)
target_link_libraries(jitawk_runtime PUBLIC ${JITAWK_ZLIB} ${JITAWK_ZSTD})

# The operations as bitcode, for the code generator to inline.
set(JITAWK_BITCODE ${CMAKE_CURRENT_BINARY_DIR}/operations.bc CACHE INTERNAL "")
add_custom_command(
    OUTPUT ${JITAWK_BITCODE}
    COMMAND ${CMAKE_CXX_COMPILER} -std=c++20 -O2 -DNDEBUG -fPIC -fno-semantic-interposition -fno-vectorize
            -fno-slp-vectorize -fno-asynchronous-unwind-tables ${JITAWK_SEMANTIC_FLAGS} -I${PROJECT_SOURCE_DIR}
            -ffile-prefix-map=${PROJECT_SOURCE_DIR}/= -emit-llvm -MD -MF ${JITAWK_BITCODE}.d
            -c ${CMAKE_CURRENT_SOURCE_DIR}/ops/bitcode.cpp -o ${JITAWK_BITCODE}
    DEPFILE ${JITAWK_BITCODE}.d
    VERBATIM)
add_custom_target(jitawk_bitcode DEPENDS ${JITAWK_BITCODE})

# What native binaries link: the runtime already joined with the parts of libstdc++, zlib and zstd
# that it uses, so that linking needs nothing but a C compiler.
if(NOT JITAWK_SANITIZE)
    add_library(jitawk_native_main OBJECT program/native_main.cpp)
    add_library(jitawk_linked_oniguruma OBJECT regex/oniguruma_linked.cpp)
    set(archive ${PROJECT_BINARY_DIR}/libjitawk-runtime.a)
    execute_process(COMMAND ${CMAKE_CXX_COMPILER} -print-file-name=libstdc++.a OUTPUT_VARIABLE static_cxx_library
                    OUTPUT_STRIP_TRAILING_WHITESPACE)
    add_custom_command(
        OUTPUT ${archive}
        COMMAND ${CMAKE_CXX_COMPILER} -fuse-ld=lld -nostdlib -r -Wl,--unique -o runtime.o $<TARGET_OBJECTS:jitawk_native_main>
                -Wl,--whole-archive $<TARGET_FILE:jitawk_runtime> -Wl,--no-whole-archive
                ${JITAWK_ZLIB} ${JITAWK_ZSTD} ${static_cxx_library}
        COMMAND ${CMAKE_COMMAND} -E rm -f ${archive}
        COMMAND ${CMAKE_AR} rcsD ${archive} runtime.o $<TARGET_OBJECTS:jitawk_linked_oniguruma>
        DEPENDS jitawk_runtime $<TARGET_OBJECTS:jitawk_native_main> $<TARGET_OBJECTS:jitawk_linked_oniguruma>
        VERBATIM)
    add_custom_target(jitawk_runtime_archive ALL DEPENDS ${archive})
    add_dependencies(jitawk_runtime_archive jitawk_native_main jitawk_linked_oniguruma)
endif()
