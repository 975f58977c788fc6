jitawk_library(jitawk_codegen
    analysis/analysis.cpp
    analysis/assignment.cpp
    analysis/distribution.cpp
    analysis/last_record.cpp
    analysis/parallel.cpp
    analysis/part_start.cpp
    analysis/pieces.cpp
    analysis/shapes.cpp
    analysis/sums.cpp
    analysis/types.cpp
    analysis/updates.cpp
    analysis/usage.cpp
    analysis/value_type.cpp
    ir/builder.cpp
    ir/dump.cpp
    ir/fixed_settings.cpp
    ir/flow.cpp
    ir/lower.cpp
    ir/lower_appends.cpp
    ir/lower_assignments.cpp
    ir/lower_big.cpp
    ir/lower_builtins.cpp
    ir/lower_calls.cpp
    ir/lower_conditions.cpp
    ir/lower_expressions.cpp
    ir/lower_logging.cpp
    ir/lower_output.cpp
    ir/lower_places.cpp
    ir/lower_statements.cpp
    ir/region.cpp
    ir/signatures.cpp
    ir/verifier.cpp
    passes/main_loop.cpp
    passes/shortcuts.cpp
)
target_link_libraries(jitawk_codegen PUBLIC jitawk_frontend)

# These two go into the loadable module, never into the executable.
jitawk_library(jitawk_passes
    passes/prepare.cpp
    passes/shared_work.cpp
    passes/whole_numbers.cpp
)
add_library(jitawk_codegen_llvm OBJECT
    llvm/back_end.cpp
    llvm/code_generator.cpp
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
add_dependencies(jitawk_codegen_llvm jitawk_bitcode)
set_source_files_properties(llvm/runtime_bitcode.cpp PROPERTIES
    COMPILE_DEFINITIONS JITAWK_BITCODE_PATH="${JITAWK_BITCODE}"
    OBJECT_DEPENDS ${JITAWK_BITCODE})
