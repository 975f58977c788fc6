jitawk_library(jitawk_jit *.cpp EXCEPT "llvm_compiler|stencils")
target_link_libraries(jitawk_jit PUBLIC jitawk_codegen)
target_sources(jitawk_jit PRIVATE $<TARGET_OBJECTS:jitawk_identity>)

if(CMAKE_SYSTEM_PROCESSOR STREQUAL x86_64)
    # Stencils are copied one by one, so none may have a table of its own addresses. Stitcher::is_available() checks the CPU.
    add_library(jitawk_stencils OBJECT stencils.cpp)
    target_compile_options(jitawk_stencils PRIVATE -O2 -g0 -fno-sanitize=all -fno-exceptions -fno-asynchronous-unwind-tables -fno-jump-tables
        -fno-stack-protector -fcf-protection=none -fomit-frame-pointer -fno-vectorize -fno-slp-vectorize -fno-unique-section-names
        -mavx2 -mbmi -mbmi2 -mprefer-vector-width=128 -falign-loops=1)
    set(stencils ${CMAKE_CURRENT_BINARY_DIR}/stencils.object)
    add_custom_command(OUTPUT ${stencils} COMMAND ${CMAKE_COMMAND} -E copy $<TARGET_OBJECTS:jitawk_stencils> ${stencils}
                       DEPENDS jitawk_stencils $<TARGET_OBJECTS:jitawk_stencils>)
    set_source_files_properties(stitcher.cpp PROPERTIES COMPILE_DEFINITIONS JITAWK_STENCILS_PATH="${stencils}" OBJECT_DEPENDS ${stencils})
endif()

add_library(jitawk_llvm_compiler OBJECT llvm_compiler.cpp)
jitawk_use_llvm(jitawk_llvm_compiler)

# Makes the library jitawk_for_ARCHITECTURE: LLVM with that one back end, and the operations from the given file.
function(add_back_end architecture bitcode)
    set(name jitawk_for_${architecture})
    set(back_end X86)
    if(architecture STREQUAL aarch64)
        set(back_end AArch64)
    endif()
    add_library(${name} STATIC ../codegen/llvm/architecture.cpp)
    jitawk_use_llvm(${name})
    target_compile_definitions(${name} PRIVATE JITAWK_BITCODE_PATH="${bitcode}" JITAWK_BACK_END=${back_end}
                               JITAWK_TRIPLE="${architecture}-unknown-linux-gnu")
    add_dependencies(${name} jitawk_bitcode)
    set_property(SOURCE ../codegen/llvm/architecture.cpp APPEND PROPERTY OBJECT_DEPENDS ${bitcode})
    ask_llvm(libraries --link-static --libnames passes bitreader ${back_end}codegen)
    list(TRANSFORM libraries PREPEND ${JITAWK_LLVM_LIBRARY_DIR}/)
    target_link_libraries(${name} PUBLIC ${libraries} ${JITAWK_ARCHIVES} -pthread ${CMAKE_DL_LIBS})
endfunction()

# Packed relocations load sooner, but only glibc 2.36 and later know them.
include(CheckSymbolExists)
check_symbol_exists(DT_RELR elf.h JITAWK_HAS_PACKED_RELOCATIONS)

# What the module needs of the other layers, it finds in the executable that loads it.
function(add_llvm_module name architecture folder)
    add_library(${name} MODULE)
    set_target_properties(${name} PROPERTIES OUTPUT_NAME jitawk-llvm LIBRARY_OUTPUT_DIRECTORY ${PROJECT_BINARY_DIR}/${folder})
    target_link_libraries(${name} PRIVATE jitawk_identity jitawk_llvm_compiler jitawk_codegen_llvm jitawk_for_${architecture})
    target_link_options(${name} PRIVATE -Wl,--version-script=${CMAKE_CURRENT_SOURCE_DIR}/exports.map -Wl,-Bsymbolic
                        $<$<BOOL:${JITAWK_HAS_PACKED_RELOCATIONS}>:LINKER:-z,pack-relative-relocs> ${ARGN})
endfunction()

add_back_end(${CMAKE_SYSTEM_PROCESSOR} ${JITAWK_BITCODE})
add_llvm_module(jitawk-llvm ${CMAKE_SYSTEM_PROCESSOR} "" LINKER:--discard-all)

if(JITAWK_OTHER_BUILD)
    add_back_end(${JITAWK_OTHER_ARCHITECTURE} ${JITAWK_OTHER_BUILD}/runtime/operations.bc)
    add_llvm_module(jitawk-llvm-other ${JITAWK_OTHER_ARCHITECTURE} ${JITAWK_OTHER_ARCHITECTURE} LINKER:--discard-all)
endif()

# A compilation runs a sixth of LLVM's code, scattered over most of its pages. The unordered executable finds the
# unordered module beside it.
if(JITAWK_ORDERS_FUNCTIONS)
    add_llvm_module(jitawk-llvm-unordered ${CMAKE_SYSTEM_PROCESSOR} unordered)
    add_dependencies(jitawk-llvm-unordered jitawk-unordered)
    jitawk_order_functions(jitawk-llvm COMMAND ${PROJECT_BINARY_DIR}/unordered/jitawk --engine=jit
                           PROGRAM ${CMAKE_CURRENT_SOURCE_DIR}/typical.awk INPUT /dev/null)
endif()
