#include <iconv.h>

#include <cerrno>

#include "runtime/io/source.h"
#include "runtime/support/strings.h"

namespace jitawk {
namespace {

class TranscodingSource final : public Source {
public:
    TranscodingSource(std::string encoding, std::unique_ptr<Source> source)
        : encoding_(std::move(encoding)),
          source_(std::move(source)),
          converter_(iconv_open("UTF-8", encoding_.c_str())) {}
    ~TranscodingSource() override {
        if (is_open()) iconv_close(converter_);
    }

    SourceRead read(char* target, size_t capacity) override {
        if (!is_open()) return {0, {{0, concat("the C library's converter for ", encoding_, " cannot be loaded")}}};
        while (true) {
            char* next_in = pending_.data() + position_;
            size_t left_in = pending_.size() - position_;
            char* next_out = target;
            const bool is_invalid =
                iconv(converter_, &next_in, &left_in, &next_out, &capacity) == static_cast<size_t>(-1) &&
                errno == EILSEQ;
            position_ = pending_.size() - left_in;
            if (next_out > target) return {static_cast<size_t>(next_out - target)};
            if (is_invalid) return invalid();
            SourceRead refilled = refill();
            if (refilled.size > 0) continue;
            if (refilled.error) return refilled;
            if (!pending_.empty()) return invalid();
            // Some encodings hold a character back, in case a combining one follows.
            iconv(converter_, nullptr, nullptr, &next_out, &capacity);
            return {static_cast<size_t>(next_out - target)};
        }
    }

private:
    bool is_open() const { return reinterpret_cast<intptr_t>(converter_) != -1; }

    SourceRead invalid() const {
        return {0, {{0, concat("byte ", consumed_ + position_ + 1, " is not valid ", encoding_)}}};
    }

    SourceRead refill() {
        constexpr size_t kStep = size_t{64} << 10;
        pending_.assign(pending_.view().substr(position_));
        consumed_ += std::exchange(position_, 0);
        char* end = pending_.prepare(kStep);
        SourceRead result = source_->read(end, kStep);
        pending_.commit(end + result.size);
        return result;
    }

    std::string encoding_;
    std::unique_ptr<Source> source_;
    iconv_t converter_;
    Buffer pending_;
    size_t position_ = 0;
    uint64_t consumed_ = 0;
};

}  // namespace

std::unique_ptr<Source> transcoded(std::string encoding, std::unique_ptr<Source> source) {
    return std::make_unique<TranscodingSource>(std::move(encoding), std::move(source));
}

}  // namespace jitawk
