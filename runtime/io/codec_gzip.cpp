// ISA-L inflates about three times as fast as zlib, but Debian has it only as a shared library. zlib is linked in.
#include <isa-l/igzip_lib.h>
#include <zlib.h>

#include <optional>

#include "runtime/io/codec.h"
#include "runtime/support/memory.h"
#include "runtime/support/shared_library.h"

namespace jitawk {
namespace {

class ZlibCodec final : public Codec {
public:
    ZlibCodec() {
        constexpr int kGzipWrapper = 16;
        if (inflateInit2(&stream_, MAX_WBITS + kGzipWrapper) != Z_OK) out_of_memory();
    }
    ~ZlibCodec() override { inflateEnd(&stream_); }

    Step step(std::string_view& input, char* target, size_t capacity) override {
        stream_.next_in = reinterpret_cast<Bytef*>(const_cast<char*>(input.data()));
        stream_.avail_in = static_cast<uInt>(input.size());
        stream_.next_out = reinterpret_cast<Bytef*>(target);
        stream_.avail_out = static_cast<uInt>(capacity);
        const int status = inflate(&stream_, Z_NO_FLUSH);
        input.remove_prefix(input.size() - stream_.avail_in);
        Step result{capacity - stream_.avail_out, status == Z_STREAM_END};
        if (status == Z_MEM_ERROR) out_of_memory();
        if (status == Z_STREAM_END) {
            inflateReset(&stream_);
        } else if (status != Z_OK && status != Z_BUF_ERROR) {
            result.fault = stream_.msg != nullptr ? stream_.msg : zError(status);
        }
        return result;
    }

private:
    z_stream stream_{};
};

#define JITAWK_ISAL_SYMBOLS(X) X(isal_inflate_init) X(isal_read_gzip_header) X(isal_inflate)
JITAWK_DEFINE_LIBRARY(Isal, "libisal.so.2", JITAWK_ISAL_SYMBOLS);

class IsalCodec final : public Codec {
public:
    explicit IsalCodec(const Isal& isal) : isal_(isal) { begin_member(); }

    Step step(std::string_view& input, char* target, size_t capacity) override {
        if (status_ < 0) return give_text_before_fault(target, capacity);
        state_.next_in = reinterpret_cast<uint8_t*>(const_cast<char*>(input.data()));
        state_.avail_in = static_cast<uint32_t>(input.size());
        state_.next_out = reinterpret_cast<uint8_t*>(target);
        state_.avail_out = static_cast<uint32_t>(capacity);
        // isal_inflate() can read a header too, but forgets its flags if the input ends within it.
        if (is_in_header_) {
            status_ = isal_.isal_read_gzip_header(&state_, &header_);
            is_in_header_ = status_ != ISAL_DECOMP_OK;
        }
        if (!is_in_header_) status_ = isal_.isal_inflate(&state_);
        input.remove_prefix(input.size() - state_.avail_in);
        const size_t size = capacity - state_.avail_out;
        if (status_ < 0) return size > 0 ? Step{size} : give_text_before_fault(target, capacity);
        if (state_.block_state != ISAL_BLOCK_FINISH) return {size};
        begin_member();
        return {size, true};
    }

private:
    void begin_member() {
        isal_.isal_inflate_init(&state_);
        state_.crc_flag = ISAL_GZIP_NO_HDR_VER;
        header_ = {};
        is_in_header_ = true;
    }

    // It decodes ahead into a buffer of its own, and reports a fault as soon as it meets one there.
    Step give_text_before_fault(char* target, size_t capacity) {
        const auto size = std::min(static_cast<size_t>(state_.tmp_out_valid - state_.tmp_out_processed), capacity);
        std::memcpy(target, &state_.tmp_out_buffer[state_.tmp_out_processed], size);
        state_.tmp_out_processed += static_cast<int32_t>(size);
        return size > 0 ? Step{size} : Step{0, false, describe_fault()};
    }

    std::string_view describe_fault() const {
        if (is_in_header_) return "invalid header";
        return status_ == ISAL_INCORRECT_CHECKSUM ? "incorrect data check" : "invalid code";
    }

    const Isal& isal_;
    inflate_state state_;
    isal_gzip_header header_{};
    bool is_in_header_ = true;
    int status_ = ISAL_DECOMP_OK;
};

constexpr size_t kBgzipHeaderSize = 18;

class GzipCodec final : public Codec {
public:
    explicit GzipCodec(std::unique_ptr<Codec> inflater) : inflater_(std::move(inflater)) {}

    Step step(std::string_view& input, char* target, size_t capacity) override {
        constexpr size_t kFlagsOffset = 3;
        constexpr uint8_t kReservedFlags = 0xe0;
        if (taken_ < kBgzipHeaderSize) header_.replace(taken_, kBgzipHeaderSize, input, 0, kBgzipHeaderSize - taken_);
        if (header_.size() > kFlagsOffset && (static_cast<uint8_t>(header_[kFlagsOffset]) & kReservedFlags) != 0)
            return {0, false, "unknown header flags set"};
        const size_t offered = input.size();
        const Step result = inflater_->step(input, target, capacity);
        taken_ += offered - input.size();
        has_text_ |= result.size > 0;
        if (result.ends_member) end_member();
        return result;
    }

    bool may_end_file() const override { return may_end_file_; }

private:
    // bgzip closes a file with an empty block, so that one that is cut between two blocks can be told.
    void end_member() {
        may_end_file_ = !std::exchange(has_text_, false) || measure_bgzip_block(header_) == 0;
        header_.clear();
        taken_ = 0;
    }

    std::unique_ptr<Codec> inflater_;
    std::string header_;  // The member's first bytes.
    size_t taken_ = 0;    // How many of its bytes the inflater has had.
    bool has_text_ = false;
    bool may_end_file_ = true;
};

}  // namespace

std::unique_ptr<Codec> make_gzip_codec(std::unique_ptr<Codec> inflater) {
    return std::make_unique<GzipCodec>(std::move(inflater));
}

std::unique_ptr<Codec> make_zlib_codec() { return std::make_unique<ZlibCodec>(); }

std::unique_ptr<Codec> make_isal_codec() {
    const Isal* isal = Isal::load();
    return isal != nullptr ? std::make_unique<IsalCodec>(*isal) : nullptr;
}

// bgzip puts each member's size, less one, in an extra field named BC.
size_t measure_bgzip_block(std::string_view bytes) {
    if (bytes.size() < kBgzipHeaderSize) return kBgzipHeaderSize;
    if (!bytes.starts_with("\x1f\x8b\x08\x04") || bytes.substr(12, 4) != std::string_view("BC\x02\0", 4)) return 0;
    return size_t{load<uint16_t>(&bytes[16])} + 1;
}

}  // namespace jitawk
