jitawk_library(jitawk_jit *.cpp EXCEPT "code_memory|orc_compiler|stencils")
target_link_libraries(jitawk_jit PUBLIC jitawk_codegen)
target_sources(jitawk_jit PRIVATE $<TARGET_OBJECTS:jitawk_identity>)
file(RELATIVE_PATH library_folder ${CMAKE_INSTALL_FULL_BINDIR} ${CMAKE_INSTALL_FULL_LIBDIR}/jitawk)
set_source_files_properties(load_compiler.cpp PROPERTIES COMPILE_DEFINITIONS JITAWK_LIBRARY_FOLDER="${library_folder}")

# Stencils are copied one by one, so none may have a table of its own addresses. Stitcher::is_available() checks the CPU.
add_library(jitawk_stencils OBJECT stencils.cpp)
target_compile_options(jitawk_stencils PRIVATE -O2 -g0 -fno-sanitize=all -fno-exceptions -fno-asynchronous-unwind-tables -fno-jump-tables
    -fno-stack-protector -fcf-protection=none -fomit-frame-pointer -fno-vectorize -fno-slp-vectorize -fno-unique-section-names
    -mavx2 -mbmi -mbmi2 -mprefer-vector-width=128 -falign-loops=1)
set(stencils ${CMAKE_CURRENT_BINARY_DIR}/stencils.object)
add_custom_command(OUTPUT ${stencils} COMMAND ${CMAKE_COMMAND} -E copy $<TARGET_OBJECTS:jitawk_stencils> ${stencils}
                   DEPENDS jitawk_stencils $<TARGET_OBJECTS:jitawk_stencils>)
set_source_files_properties(stitcher.cpp PROPERTIES COMPILE_DEFINITIONS JITAWK_STENCILS_PATH="${stencils}" OBJECT_DEPENDS ${stencils})

add_library(jitawk_orc OBJECT code_memory.cpp orc_compiler.cpp)
jitawk_use_llvm(jitawk_orc)
jitawk_join_by_folder(jitawk_orc)

# What the module needs of the other layers, it finds in the executable that loads it.
function(add_llvm_module name)
    add_library(${name} MODULE)
    set_target_properties(${name} PROPERTIES OUTPUT_NAME jitawk-llvm)
    target_link_libraries(${name} PRIVATE jitawk_identity jitawk_orc jitawk_codegen_llvm ${JITAWK_LLVM_LIBRARIES} ${JITAWK_ZLIB} ${JITAWK_ZSTD})
    target_link_options(${name} PRIVATE -Wl,--version-script=${CMAKE_CURRENT_SOURCE_DIR}/exports.map -Wl,-Bsymbolic
                        -Wl,-z,pack-relative-relocs ${ARGN})
endfunction()

if(JITAWK_SANITIZE)
    add_llvm_module(jitawk-llvm)
    return()
endif()

# A compilation runs a sixth of LLVM's code, scattered over most of its pages. The unordered executable finds the
# unordered module beside it.
add_llvm_module(jitawk-llvm-unordered)
set_target_properties(jitawk-llvm-unordered PROPERTIES LIBRARY_OUTPUT_DIRECTORY ${PROJECT_BINARY_DIR}/unordered)
add_dependencies(jitawk-llvm-unordered jitawk-unordered)
add_llvm_module(jitawk-llvm -Wl,--discard-all)
jitawk_order_functions(jitawk-llvm COMMAND ${PROJECT_BINARY_DIR}/unordered/jitawk --engine=jit
                       PROGRAM ${CMAKE_CURRENT_SOURCE_DIR}/typical.awk INPUT /dev/null)
