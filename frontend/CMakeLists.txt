jitawk_library(jitawk_frontend *.cpp)
target_link_libraries(jitawk_frontend PUBLIC jitawk_runtime)
