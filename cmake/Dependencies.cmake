find_program(JITAWK_LLVM_CONFIG NAMES llvm-config-${JITAWK_LLVM_VERSION} llvm-config REQUIRED)
function(ask_llvm variable)
    execute_process(COMMAND ${JITAWK_LLVM_CONFIG} ${ARGN} OUTPUT_VARIABLE answer OUTPUT_STRIP_TRAILING_WHITESPACE
                    COMMAND_ERROR_IS_FATAL ANY)
    separate_arguments(answer)
    set(${variable} ${answer} PARENT_SCOPE)
endfunction()
ask_llvm(JITAWK_LLVM_INCLUDE_DIR --includedir)
ask_llvm(JITAWK_LLVM_TOOLS_DIR --bindir)
ask_llvm(llvm_library_dir --libdir)
set(JITAWK_LLVM_LIBRARY_DIR ${llvm_library_dir} CACHE PATH "Where LLVM's static libraries are")

# These folders come last, since one may also hold another iconv.h than the C library's.
foreach(header zlib.h zstd.h isa-l/igzip_lib.h lzma.h bzlib.h oniguruma.h gmp.h mpfr.h fast_float/fast_float.h xxhash.h)
    string(MAKE_C_IDENTIFIER ${header} name)
    find_path(JITAWK_FOLDER_OF_${name} ${header} REQUIRED)
    add_compile_options(-idirafter${JITAWK_FOLDER_OF_${name}})
endforeach()

# No start-up pays for a shared library. Each is linked in if its archive is here, and else loaded at first need.
find_library(JITAWK_ZLIB libz.a REQUIRED)
set(JITAWK_ARCHIVES ${JITAWK_ZLIB})
foreach(library libzstd.so.1 libisal.so.2 liblzma.so.5 libbz2.so.1 libonig.so.5)
    get_filename_component(name ${library} NAME_WE)
    find_library(JITAWK_ARCHIVE_${name} ${name}.a)
    if(JITAWK_ARCHIVE_${name})
        list(APPEND JITAWK_ARCHIVES ${JITAWK_ARCHIVE_${name}})
        string(APPEND linked ${library},)
    endif()
endforeach()
add_compile_definitions(JITAWK_LINKED_LIBRARIES="${linked}")

# Built in, for systems that lack it.
find_file(JITAWK_UTF8_LETTERS LC_CTYPE PATHS /usr/lib/locale /usr/lib64/locale PATH_SUFFIXES C.utf8 C.UTF-8 REQUIRED)

# LLVM's own libraries are not built with sanitizers, and its headers must match them.
function(jitawk_use_llvm target)
    target_include_directories(${target} SYSTEM PRIVATE ${JITAWK_LLVM_INCLUDE_DIR})
    target_compile_options(${target} PRIVATE -O1 -fno-exceptions -fno-sanitize=all)
endfunction()
