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

# A compilation runs a sixth of LLVM's code, scattered over most of its pages. So the module is linked twice: once to
# learn which functions those are, and again with them side by side. The list outlasts changes to our own code.
set(ordering ${CMAKE_CURRENT_BINARY_DIR}/ordering)
add_llvm_module(jitawk-llvm-unordered)
set_target_properties(jitawk-llvm-unordered PROPERTIES LIBRARY_OUTPUT_DIRECTORY ${ordering})
add_custom_command(OUTPUT ${ordering}/functions.txt
    COMMAND ${CMAKE_CURRENT_SOURCE_DIR}/ordering/list_functions.sh $<TARGET_FILE:jitawk> ${ordering}
    DEPENDS ordering/list_functions.sh ordering/typical.awk)
add_custom_target(jitawk_function_order DEPENDS ${ordering}/functions.txt)
add_dependencies(jitawk_function_order jitawk jitawk-llvm-unordered)

add_llvm_module(jitawk-llvm -Wl,--symbol-ordering-file=${ordering}/functions.txt -Wl,--no-warn-symbol-ordering -Wl,--discard-all)
set_target_properties(jitawk-llvm PROPERTIES LINK_DEPENDS ${ordering}/functions.txt)
add_dependencies(jitawk-llvm jitawk_function_order)
