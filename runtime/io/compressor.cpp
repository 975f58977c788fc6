#include "runtime/io/compressor.h"

#include <isa-l/igzip_lib.h>
#include <zlib.h>

#include <array>

#include "runtime/support/zstd_api.h"

namespace jitawk {
namespace {

class BlockCompressor : public Compressor {
public:
    void compress(std::string_view text, Buffer& target) final {
        // bgzip's readers look for just these bytes.
        if (text.empty()) return target.append(std::string(kHeader) + std::string("\x1b\0\3\0\0\0\0\0\0\0\0\0", 12));
        const size_t blocks = (text.size() - 1) / kLargestText + 1;
        const size_t step = (text.size() - 1) / blocks + 1;
        for (size_t start = 0; start < text.size(); start += step) add_block(text.substr(start, step), target);
    }

protected:
    // Writes deflated data and gzip's trailer. Returns their size.
    virtual size_t deflate_block(std::string_view text, uint8_t* target, uint32_t room) = 0;

private:
    static constexpr std::string_view kHeader{"\x1f\x8b\x08\x04\0\0\0\0\0\xff\x06\0BC\x02\0", 16};
    static constexpr size_t kLargestBlock = 65536;
    static constexpr size_t kLargestText = 65280;  // So that it fits a block even if it does not shrink.

    // The header ends in the block's size, less one.
    void add_block(std::string_view text, Buffer& target) {
        constexpr size_t kDataOffset = kHeader.size() + sizeof(uint16_t);
        char* block = target.prepare(kLargestBlock);
        const size_t size = kDataOffset + deflate_block(text, reinterpret_cast<uint8_t*>(block + kDataOffset),
                                                        kLargestBlock - kDataOffset);
        const auto last_offset = static_cast<uint16_t>(size - 1);
        std::memcpy(std::ranges::copy(kHeader, block).out, &last_offset, sizeof last_offset);
        target.commit(block + size);
    }
};

class ZlibCompressor final : public BlockCompressor {
public:
    ZlibCompressor() {
        if (deflateInit2(&stream_, 1, Z_DEFLATED, -MAX_WBITS, 8, Z_DEFAULT_STRATEGY) != Z_OK) out_of_memory();
    }
    ~ZlibCompressor() override { deflateEnd(&stream_); }

private:
    size_t deflate_block(std::string_view text, uint8_t* target, uint32_t room) override {
        deflateReset(&stream_);
        stream_.next_in = reinterpret_cast<Bytef*>(const_cast<char*>(text.data()));
        stream_.avail_in = static_cast<uInt>(text.size());
        stream_.next_out = target;
        stream_.avail_out = room;
        const std::array trailer{static_cast<uint32_t>(crc32(0, stream_.next_in, stream_.avail_in)), stream_.avail_in};
        if (deflate(&stream_, Z_FINISH) != Z_STREAM_END) __builtin_trap();
        std::memcpy(stream_.next_out, &trailer, sizeof trailer);
        return stream_.total_out + sizeof trailer;
    }

    z_stream stream_{};
};

#define JITAWK_DEFLATE_SYMBOLS(X) X(isal_deflate_stateless_init) X(isal_deflate_stateless)
JITAWK_DEFINE_LIBRARY(IsalDeflate, "libisal.so.2", JITAWK_DEFLATE_SYMBOLS);

class IsalCompressor final : public BlockCompressor {
public:
    explicit IsalCompressor(const IsalDeflate& isal) : isal_(isal) {}

private:
    size_t deflate_block(std::string_view text, uint8_t* target, uint32_t room) override {
        isal_.isal_deflate_stateless_init(&stream_);
        stream_.level = 1;
        stream_.level_buf = tables_.data();
        stream_.level_buf_size = static_cast<uint32_t>(tables_.size());
        stream_.gzip_flag = IGZIP_GZIP_NO_HDR;
        stream_.end_of_stream = 1;
        stream_.next_in = reinterpret_cast<uint8_t*>(const_cast<char*>(text.data()));
        stream_.avail_in = static_cast<uint32_t>(text.size());
        stream_.next_out = target;
        stream_.avail_out = room;
        if (isal_.isal_deflate_stateless(&stream_) != COMP_OK) __builtin_trap();
        return stream_.total_out;
    }

    const IsalDeflate& isal_;
    isal_zstream stream_;
    alignas(64) std::array<uint8_t, ISAL_DEF_LVL1_DEFAULT> tables_;
};

class ZstdCompressor final : public Compressor {
public:
    explicit ZstdCompressor(const Zstd& zstd) : zstd_(zstd), state_(zstd_.ZSTD_createCCtx()) {
        if (state_ == nullptr) out_of_memory();
        zstd_.ZSTD_CCtx_setParameter(state_, ZSTD_c_checksumFlag, 1);
    }
    ~ZstdCompressor() override { zstd_.ZSTD_freeCCtx(state_); }

    void compress(std::string_view text, Buffer& target) override {
        const size_t room = zstd_.ZSTD_compressBound(text.size());
        char* frame = target.prepare(room);
        const size_t size = zstd_.ZSTD_compress2(state_, frame, room, text.data(), text.size());
        if (zstd_.ZSTD_isError(size) != 0) out_of_memory();
        target.commit(frame + size);
    }

private:
    const Zstd& zstd_;
    ZSTD_CCtx* state_;
};

}  // namespace

std::unique_ptr<Compressor> make_gzip_compressor() {
    const IsalDeflate* isal = IsalDeflate::load();
    return isal != nullptr ? std::make_unique<IsalCompressor>(*isal) : make_zlib_compressor();
}

std::unique_ptr<Compressor> make_zlib_compressor() { return std::make_unique<ZlibCompressor>(); }

std::unique_ptr<Compressor> make_zstd_compressor() {
    const Zstd* zstd = Zstd::load();
    return zstd != nullptr ? std::make_unique<ZstdCompressor>(*zstd) : nullptr;
}

}  // namespace jitawk
