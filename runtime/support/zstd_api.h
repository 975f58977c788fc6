#pragma once

#include <zstd.h>
#include <zstd_errors.h>

#include "runtime/support/shared_library.h"

namespace jitawk {

#define JITAWK_ZSTD_SYMBOLS(X)      \
    X(ZSTD_createDStream)           \
    X(ZSTD_freeDStream)             \
    X(ZSTD_DCtx_setParameter)       \
    X(ZSTD_dParam_getBounds)        \
    X(ZSTD_decompressStream)        \
    X(ZSTD_getErrorCode)            \
    X(ZSTD_isError)                 \
    X(ZSTD_getErrorName)            \
    X(ZSTD_getFrameContentSize)     \
    X(ZSTD_findFrameCompressedSize) \
    X(ZSTD_createCCtx)              \
    X(ZSTD_freeCCtx)                \
    X(ZSTD_CCtx_setParameter)       \
    X(ZSTD_compressBound)           \
    X(ZSTD_compress2)
JITAWK_DEFINE_LIBRARY(Zstd, "libzstd.so.1", JITAWK_ZSTD_SYMBOLS);

}  // namespace jitawk
