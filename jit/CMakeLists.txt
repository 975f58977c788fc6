jitawk_library(jitawk_jit
    engine.cpp
    interpreter.cpp
    load_compiler.cpp
    steps.cpp
)
target_link_libraries(jitawk_jit PUBLIC jitawk_codegen)
file(RELATIVE_PATH library_folder ${CMAKE_INSTALL_FULL_BINDIR} ${CMAKE_INSTALL_FULL_LIBDIR}/jitawk)
set_source_files_properties(load_compiler.cpp PROPERTIES COMPILE_DEFINITIONS JITAWK_LIBRARY_FOLDER="${library_folder}")

# What it needs of the other layers, it finds in the executable that loads it.
add_library(jitawk-llvm MODULE code_memory.cpp orc_compiler.cpp)
jitawk_use_llvm(jitawk-llvm)
target_link_libraries(jitawk-llvm PRIVATE jitawk_codegen_llvm ${JITAWK_LLVM_LIBRARIES} ${JITAWK_ZLIB} ${JITAWK_ZSTD})
target_link_options(jitawk-llvm PRIVATE -Wl,--version-script=${CMAKE_CURRENT_SOURCE_DIR}/exports.map -Wl,-Bsymbolic
                    -Wl,-z,pack-relative-relocs -Wl,-z,keep-text-section-prefix -Wl,--discard-all)
