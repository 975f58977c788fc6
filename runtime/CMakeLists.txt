jitawk_library(jitawk_runtime
    builtins/arrays.cpp
    builtins/builtins.cpp
    builtins/calls.cpp
    builtins/files.cpp
    builtins/json.cpp
    builtins/numbers.cpp
    builtins/text.cpp
    builtins/time.cpp
    io/codec_bzip2.cpp
    io/codec_gzip.cpp
    io/codec_xz.cpp
    io/codec_zstd.cpp
    io/compressed_members.cpp
    io/compression.cpp
    io/courier.cpp
    io/csv.cpp
    io/decode.cpp
    io/field_index.cpp
    io/line_ends.cpp
    io/open_input.cpp
    io/output.cpp
    io/process.cpp
    io/progress.cpp
    io/read_ahead.cpp
    io/record_reader.cpp
    io/source.cpp
    io/splitter.cpp
    io/transcode.cpp
    ops/arithmetic.cpp
    ops/arrays.cpp
    ops/big.cpp
    ops/bits.cpp
    ops/control.cpp
    ops/joined_keys.cpp
    ops/matching.cpp
    ops/records.cpp
    ops/text.cpp
    ops/variables.cpp
    parallel/cell_map.cpp
    parallel/chunk_supply.cpp
    parallel/committer.cpp
    parallel/dispatch_policy.cpp
    parallel/dispatcher.cpp
    parallel/effect.cpp
    parallel/file_ahead.cpp
    parallel/log_mode.cpp
    parallel/log_writer.cpp
    parallel/logging.cpp
    parallel/operand_supply.cpp
    parallel/pipeline.cpp
    parallel/ranges.cpp
    parallel/settings_check.cpp
    parallel/sharded_sums.cpp
    parallel/worker.cpp
    parallel/yield_meter.cpp
    partial/agreement.cpp
    partial/exact_sum.cpp
    partial/folder.cpp
    partial/folding.cpp
    partial/history.cpp
    partial/job.cpp
    partial/last_record.cpp
    partial/layout.cpp
    partial/lines_file.cpp
    partial/merge.cpp
    partial/part.cpp
    partial/pieces.cpp
    partial/settings.cpp
    partial/settle.cpp
    partial/state.cpp
    partial/stored_values.cpp
    partial/summary.cpp
    partial/summary_wire.cpp
    program/option_reader.cpp
    program/options.cpp
    program/part_options.cpp
    program/specials.cpp
    regex/analysis.cpp
    regex/captures.cpp
    regex/character_set.cpp
    regex/compile.cpp
    regex/dfa.cpp
    regex/fingerprint.cpp
    regex/group_walk.cpp
    regex/matcher.cpp
    regex/nfa.cpp
    regex/oniguruma.cpp
    regex/perl_escapes.cpp
    regex/posix_matcher.cpp
    regex/prefilter.cpp
    regex/regex.cpp
    regex/shape_chain.cpp
    regex/shape_class.cpp
    regex/shape_edges.cpp
    regex/shape_sequence.cpp
    regex/shape_span.cpp
    regex/syntax.cpp
    regex/wide_classes.cpp
    run/run.cpp
    state/calls.cpp
    state/commands.cpp
    state/context.cpp
    state/csv_output.cpp
    state/error_policy.cpp
    state/field_syntax.cpp
    state/globals.cpp
    state/header.cpp
    state/held_output.cpp
    state/in_place.cpp
    state/json_record.cpp
    state/look_ahead.cpp
    state/main_input.cpp
    state/record.cpp
    state/record_copies.cpp
    state/record_format.cpp
    state/record_search.cpp
    state/serial_state.cpp
    state/specials.cpp
    state/streams.cpp
    support/buffer.cpp
    support/calendar.cpp
    support/checks.cpp
    support/cpu_count.cpp
    support/escape.cpp
    support/file.cpp
    support/large_stack.cpp
    support/memory.cpp
    support/memory_limit.cpp
    support/messages.cpp
    support/scan_chain.cpp
    support/scan_classes_plain.cpp
    support/scan_classes_vector.cpp
    support/scan_plain.cpp
    support/scan_vector.cpp
    support/shared_library.cpp
    text/character_index.cpp
    text/encoding.cpp
    text/escapes.cpp
    text/format_parse.cpp
    text/format_write.cpp
    text/json_parse.cpp
    text/json_text.cpp
    text/number_format.cpp
    text/number_parse.cpp
    text/numeric_locale.cpp
    text/replacement.cpp
    value/array.cpp
    value/big_arithmetic.cpp
    value/big_numbers.cpp
    value/big_text.cpp
    value/conversion.cpp
    value/deferred_sums.cpp
    value/hash_table.cpp
    value/heap.cpp
    value/key.cpp
    value/printf.cpp
    value/sorting.cpp
    value/value_sort.cpp
)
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
        COMMAND ${CMAKE_AR} rcsD ${archive} runtime.o $<TARGET_OBJECTS:jitawk_linked_oniguruma> $<TARGET_OBJECTS:jitawk_identity>
        DEPENDS jitawk_runtime $<TARGET_OBJECTS:jitawk_identity> $<TARGET_OBJECTS:jitawk_native_main> $<TARGET_OBJECTS:jitawk_linked_oniguruma>
        VERBATIM)
    add_custom_target(jitawk_runtime_archive ALL DEPENDS ${archive})
    add_dependencies(jitawk_runtime_archive jitawk_native_main jitawk_linked_oniguruma jitawk_identity)
endif()
