jitawk_library(jitawk_codegen analysis/*.cpp slicing/*.cpp parts/*.cpp ir/*.cpp passes/*.cpp)
target_link_libraries(jitawk_codegen PUBLIC jitawk_frontend)

# This goes into the loadable module, never into the executable.
add_library(jitawk_codegen_llvm OBJECT
    llvm/back_end.cpp
    llvm/code_generator.cpp
    llvm/listing.cpp
    llvm/loop_entries.cpp
    llvm/operation_calls.cpp
    llvm/passes.cpp
    llvm/registers.cpp
    llvm/runtime_bitcode.cpp
    llvm/unit_emitter.cpp
    llvm/unit_interface.cpp
)
jitawk_use_llvm(jitawk_codegen_llvm)
jitawk_join_by_folder(jitawk_codegen_llvm)
