jitawk_library(jitawk_driver *.cpp EXCEPT main)
target_link_libraries(jitawk_driver PUBLIC jitawk_jit)

add_executable(jitawk main.cpp)
target_link_libraries(jitawk PRIVATE jitawk_driver)
target_link_options(jitawk PRIVATE -Wl,--dynamic-list=${CMAKE_CURRENT_SOURCE_DIR}/exports.list -no-pie)
set_target_properties(jitawk PROPERTIES POSITION_INDEPENDENT_CODE OFF)
