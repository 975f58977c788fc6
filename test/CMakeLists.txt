find_package(Python3 REQUIRED COMPONENTS Interpreter)

function(add_script_test name script)
    add_test(NAME ${name} COMMAND ${Python3_EXECUTABLE} -B ${CMAKE_CURRENT_SOURCE_DIR}/${script} --jitawk $<TARGET_FILE:jitawk> ${ARGN})
endfunction()

function(add_program_tests name)
    add_script_test(programs-${name} run_programs.py ${skipped} ${ARGN})
endfunction()

if(JITAWK_SANITIZE)
    set(skipped --skip=limits)
endif()

add_program_tests(jobs-2 "--options=--jobs=2 --chunk-size=64")
if(JITAWK_SANITIZE STREQUAL thread)
    add_script_test(generated differential/programs.py --count=100 "--engine=--jobs=4 --chunk-size=16")
    # Exit waits for no thread by design, so one that has ended unjoined is no fault.
    set_tests_properties(programs-jobs-2 generated PROPERTIES ENVIRONMENT TSAN_OPTIONS=report_thread_leaks=0:atexit_sleep_ms=0)
    return()
endif()

add_executable(unit_tests
    unit/array_test.cpp
    unit/compiler_test.cpp
    unit/main.cpp
    unit/number_test.cpp
    unit/regex_test.cpp
    unit/scan_test.cpp
    unit/text_test.cpp
)
target_link_libraries(unit_tests PRIVATE jitawk_codegen)
target_compile_options(unit_tests PRIVATE -O1)
add_test(NAME unit COMMAND unit_tests)

add_program_tests(switching --options=--switch-seed=1)
if(JITAWK_SANITIZE)
    add_script_test(generated differential/programs.py --count=20 --native-every=0)
else()
    add_program_tests(jobs-8 "--options=--jobs=8 --chunk-size=16")
    add_program_tests(interp "--options=--engine=interp --jobs=1")
    add_program_tests(auto)
    add_program_tests(jit --options=--engine=jit)
    add_program_tests(native --native)
    add_program_tests(commands --commands)
    add_program_tests(on-gawk --gawk)
    add_program_tests(without-inlining "--options=--engine=jit --disable=inlining")
    foreach(name types integers vector-input field-pruning dense-arrays literal-scans pair-keys append-in-place compiled-formats prefetch)
        add_program_tests(without-${name} --options=--disable=${name})
    endforeach()
    add_script_test(generated differential/programs.py)
    add_script_test(peers differential/peers.py)
    add_script_test(manual check_manual.py)
    add_test(NAME packages COMMAND ${CMAKE_CURRENT_SOURCE_DIR}/packages.sh ${PROJECT_BINARY_DIR})
endif()

foreach(name source regex escapes format csv)
    # Without libFuzzer they are still compiled, so that they cannot rot.
    add_library(fuzz_${name}_object OBJECT fuzz/${name}.cpp)
    if(JITAWK_FUZZ)
        add_executable(fuzz_${name})
        target_link_libraries(fuzz_${name} PRIVATE fuzz_${name}_object jitawk_codegen -fsanitize=fuzzer)
        add_test(NAME fuzz-${name} COMMAND fuzz_${name} -seed=1 -runs=20000 -max_len=200)
    endif()
endforeach()
