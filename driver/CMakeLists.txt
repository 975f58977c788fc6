jitawk_library(jitawk_driver *.cpp EXCEPT main)
target_link_libraries(jitawk_driver PUBLIC jitawk_jit)

add_library(jitawk_main OBJECT main.cpp)
set_target_properties(jitawk_main PROPERTIES POSITION_INDEPENDENT_CODE OFF)

function(add_jitawk name)
    add_executable(${name})
    target_link_libraries(${name} PRIVATE jitawk_main jitawk_driver)
    target_link_options(${name} PRIVATE -Wl,--dynamic-list=${CMAKE_CURRENT_SOURCE_DIR}/exports.list -no-pie)
    set_target_properties(${name} PROPERTIES POSITION_INDEPENDENT_CODE OFF OUTPUT_NAME jitawk)
endfunction()

add_jitawk(jitawk)
if(JITAWK_ORDERS_FUNCTIONS)
    add_jitawk(jitawk-unordered)
    set_target_properties(jitawk-unordered PROPERTIES RUNTIME_OUTPUT_DIRECTORY ${PROJECT_BINARY_DIR}/unordered)
    jitawk_order_functions(jitawk COMMAND ${PROJECT_BINARY_DIR}/unordered/jitawk -v least=1
                           PROGRAM ${CMAKE_CURRENT_SOURCE_DIR}/one_liner.awk INPUT ${CMAKE_CURRENT_SOURCE_DIR}/one_liner.awk)
endif()
