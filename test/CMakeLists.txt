# The system's Python starts sooner than a version manager's, and the tests start it a thousand times.
set(Python3_ROOT_DIR /usr)
find_package(Python3 REQUIRED COMPONENTS Interpreter)

function(add_script_test name script)
    add_test(NAME ${name} COMMAND ${Python3_EXECUTABLE} -B ${CMAKE_CURRENT_SOURCE_DIR}/${script} --jitawk $<TARGET_FILE:jitawk> ${ARGN})
    set_tests_properties(${name} PROPERTIES ENVIRONMENT_MODIFICATION XDG_CACHE_HOME=set:${CMAKE_CURRENT_BINARY_DIR}/cache)
endfunction()

function(add_program_tests name)
    add_script_test(programs-${name} run_programs.py ${skipped} ${ARGN})
endfunction()

set(pipeline_seeds 150)
if(JITAWK_SANITIZE)
    set(skipped --skip=limits)
    set(without_native --native-every=0)
    # A run takes several times as long under a sanitizer.
    set(pipeline_seeds 60)
endif()

add_program_tests(jobs-2 "--options=--jobs=2 --chunk-size=64")
if(JITAWK_SANITIZE STREQUAL thread)
    add_script_test(generated differential/programs.py --count=100 "--engine=--jobs=4 --chunk-size=16")
    # Exit waits for no thread by design, so one that has ended unjoined is no fault.
    add_script_test(pipelines differential/pipelines.py --count=150)
    set_tests_properties(programs-jobs-2 generated pipelines PROPERTIES ENVIRONMENT TSAN_OPTIONS=report_thread_leaks=0:atexit_sleep_ms=0)
    return()
endif()

add_executable(unit_tests
    unit/array_test.cpp
    unit/calendar_test.cpp
    unit/compiler_test.cpp
    unit/compression_test.cpp
    unit/dispatch_test.cpp
    unit/fast_paths_test.cpp
    unit/io_test.cpp
    unit/main.cpp
    unit/number_test.cpp
    unit/partial_test.cpp
    unit/passes_test.cpp
    unit/policy_test.cpp
    unit/regex_shapes_test.cpp
    unit/regex_test.cpp
    unit/scan_test.cpp
    unit/text_test.cpp
    unit/value_test.cpp
    unit/verifier_test.cpp
)
target_link_libraries(unit_tests PRIVATE jitawk_passes jitawk_jit)
target_compile_options(unit_tests PRIVATE -O1)
jitawk_join_by_folder(unit_tests)
set_source_files_properties(unit/main.cpp PROPERTIES SKIP_UNITY_BUILD_INCLUSION ON COMPILE_OPTIONS -O0)
add_test(NAME unit COMMAND unit_tests)

add_program_tests(switching --options=--switch-seed=1)
add_script_test(pipelines differential/pipelines.py --count=${pipeline_seeds} --engine=--switch-seed={seed})
add_script_test(parts differential/parts.py --count=200 ${without_native})
add_script_test(parts-compiled differential/parts.py --first=1000 --count=12 --native-every=0 --engine=--switch-seed={seed})
add_script_test(json differential/json_lines.py)
add_script_test(big-numbers differential/big_numbers.py)
# The counts are the same under either sanitizer.
if(JITAWK_CHECKED AND NOT JITAWK_SANITIZE STREQUAL "thread")
    add_script_test(cost cost.py)
endif()
if(JITAWK_SANITIZE)
    add_script_test(generated differential/programs.py --count=20 --native-every=0)
else()
    add_program_tests(jobs-8 "--options=--jobs=8 --chunk-size=16")
    add_program_tests(interp "--options=--engine=interp --jobs=1")
    add_program_tests(auto)
    add_program_tests(jit --options=--engine=jit)
    add_program_tests(cache --cache --skip=limits)
    add_program_tests(native --native)
    # Linking is most of this test, and mold takes a quarter of the time. The other tests use the system's linker.
    set_property(TEST programs-native APPEND PROPERTY ENVIRONMENT_MODIFICATION "CC=set:cc -fuse-ld=mold -Wl,--no-fork,--no-threads")
    add_program_tests(commands --commands)
    # Some of these watch the policy, which goes by the clock.
    set_tests_properties(programs-commands PROPERTIES RUN_SERIAL ON)
    add_program_tests(on-gawk --gawk)
    add_program_tests(without-inlining "--options=--engine=jit --disable=inlining")
    foreach(name types integers vector-input field-pruning dense-arrays literal-scans pair-keys append-in-place compiled-formats prefetch
                 regex-shapes field-index constant-keys deferred-sums record-search ascii-marks)
        add_program_tests(without-${name} --options=--disable=${name})
    endforeach()
    add_program_tests(without-shortcuts --options=--disable=short-splits,listed-keys,value-sorts,single-characters,printed-parts,seen-pieces,joined-keys)
    add_program_tests(without-logging-shortcuts "--options=--jobs=2 --chunk-size=64 --disable=sharded-sums,skipped-tests,json-shapes")
    add_program_tests(without-passes "--options=--engine=jit --disable=fixed-settings,shared-work,whole-numbers")
    add_script_test(generated differential/programs.py)
    add_script_test(peers differential/peers.py)
    add_script_test(manual check_manual.py)
    add_library(inject MODULE injection/inject.cpp)
    add_script_test(injected-faults injection/faults.py --library $<TARGET_FILE:inject>)
    add_test(NAME packages COMMAND ${CMAKE_CURRENT_SOURCE_DIR}/packages.sh ${PROJECT_BINARY_DIR})
endif()

foreach(name source regex escapes format csv json cache state)
    # Without libFuzzer they are still listed, for clang-tidy.
    add_library(fuzz_${name}_object OBJECT EXCLUDE_FROM_ALL fuzz/${name}.cpp)
    if(JITAWK_FUZZ)
        add_executable(fuzz_${name})
        target_link_libraries(fuzz_${name} PRIVATE fuzz_${name}_object jitawk_codegen jitawk_jit -fsanitize=fuzzer)
        add_test(NAME fuzz-${name} COMMAND fuzz_${name} -seed=1 -runs=20000 -max_len=200)
    endif()
endforeach()
