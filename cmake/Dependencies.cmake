find_program(JITAWK_LLVM_CONFIG NAMES llvm-config-${JITAWK_LLVM_VERSION} llvm-config REQUIRED)
function(ask_llvm variable)
    execute_process(COMMAND ${JITAWK_LLVM_CONFIG} ${ARGN} OUTPUT_VARIABLE answer OUTPUT_STRIP_TRAILING_WHITESPACE
                    COMMAND_ERROR_IS_FATAL ANY)
    separate_arguments(answer)
    set(${variable} ${answer} PARENT_SCOPE)
endfunction()
set(llvm_components orcjit passes native bitreader)
ask_llvm(JITAWK_LLVM_INCLUDE_DIR --includedir)
ask_llvm(JITAWK_LLVM_LIBRARIES --link-static --libfiles ${llvm_components})

# Static, so that neither start-up nor a native binary depends on them.
find_library(JITAWK_ZLIB libz.a REQUIRED)
find_library(JITAWK_ZSTD libzstd.a REQUIRED)

find_path(JITAWK_ONIGURUMA_INCLUDE_DIR oniguruma.h REQUIRED)
# These are loaded at first need, so only their headers are wanted here.
foreach(header isa-l/igzip_lib.h lzma.h bzlib.h gmp.h mpfr.h)
    string(MAKE_C_IDENTIFIER ${header} name)
    find_path(JITAWK_FOLDER_OF_${name} ${header} REQUIRED)
    include_directories(SYSTEM ${JITAWK_FOLDER_OF_${name}})
endforeach()
find_path(JITAWK_FAST_FLOAT_INCLUDE_DIR fast_float/fast_float.h REQUIRED)
find_path(JITAWK_XXHASH_INCLUDE_DIR xxhash.h REQUIRED)
include_directories(SYSTEM ${JITAWK_ONIGURUMA_INCLUDE_DIR} ${JITAWK_FAST_FLOAT_INCLUDE_DIR} ${JITAWK_XXHASH_INCLUDE_DIR})

# LLVM's own libraries are not built with sanitizers, and its headers must match them.
function(jitawk_use_llvm target)
    target_include_directories(${target} SYSTEM PRIVATE ${JITAWK_LLVM_INCLUDE_DIR})
    target_compile_options(${target} PRIVATE -O1 -fno-exceptions -fno-sanitize=all)
endfunction()
