cmake_minimum_required(VERSION 3.25)

set(JITAWK_LLVM_VERSION 19 CACHE STRING "The major version of LLVM and Clang to build with")
# The runtime is also compiled to bitcode, which only Clang of LLVM's own version can write.
if(NOT CMAKE_CXX_COMPILER)
    find_program(CMAKE_CXX_COMPILER NAMES clang++-${JITAWK_LLVM_VERSION} clang++ REQUIRED)
endif()
if(NOT CMAKE_C_COMPILER)
    find_program(CMAKE_C_COMPILER NAMES clang-${JITAWK_LLVM_VERSION} clang REQUIRED)
endif()
if(NOT CMAKE_BUILD_TYPE)
    set(CMAKE_BUILD_TYPE Release CACHE STRING "" FORCE)
endif()

project(jitawk VERSION 1.1.0 LANGUAGES C CXX)

set(JITAWK_SANITIZE "" CACHE STRING "A value for -fsanitize, such as address,undefined")
option(JITAWK_CHECKED "Check what operations declare, and count work; see runtime/support/checks.h" OFF)
option(JITAWK_FUZZ "Build the libFuzzer targets" OFF)
option(JITAWK_WARNINGS_AS_ERRORS "Fail on any compiler warning" OFF)
option(JITAWK_UNITY "Compile each folder as one unit" ON)
option(BUILD_TESTING "Build the tests" ON)

include(GNUInstallDirs)
include(cmake/Settings.cmake)
include(cmake/Dependencies.cmake)
include(cmake/Identity.cmake)

add_subdirectory(runtime)
add_subdirectory(frontend)
add_subdirectory(codegen)
add_subdirectory(jit)
add_subdirectory(driver)
include(cmake/Install.cmake)

if(BUILD_TESTING)
    enable_testing()
    add_subdirectory(test)
endif()
