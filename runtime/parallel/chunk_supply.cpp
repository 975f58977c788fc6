#include "runtime/parallel/chunk_supply.h"

#include <unistd.h>

#include "runtime/program/context.h"

namespace jitawk {
namespace {

// A longer record is left to the serial run, which bounds the memory of the chunks.
constexpr size_t kLongestRecord = size_t{4} << 20;

class LentSource : public ChunkSupply {
protected:
    LentSource(Context& context, size_t chunk_bytes)
        : context_(context),
          separator_(context.record_separator),
          chunk_bytes_(chunk_bytes),
          file_(*context.input.file().file),
          source_(context.input.reader.lend_source(context, unread_)) {}

    // Returns false if the text ends within quotes.
    bool index(Chunk& chunk) const {
        constexpr size_t kStep = size_t{64} << 10;
        Quoting quoting;
        chunk.record_count = 0;
        for (size_t start = chunk.begin; start < chunk.bytes.size(); start += kStep) {
            const std::string_view piece = chunk.bytes.view().substr(start, kStep);
            const size_t room = chunk.record_count + piece.size() + kScanSlack;
            if (room > chunk.ends.capacity()) chunk.ends.reserve(room + chunk.record_count);
            chunk.record_count +=
                separator_.index(context_.scanner, piece, quoting, start, &chunk.ends[chunk.record_count]);
        }
        chunk.line_count = chunk.record_count + quoting.quoted_newlines;
        return !quoting.is_open;
    }

    Context& context_;
    const RecordSeparator separator_;
    size_t chunk_bytes_;
    const FileSource& file_;
    Buffer unread_;
    std::unique_ptr<Source> source_;
};

// Each thread reads its own range of a plain file. A chunk has the records that begin in its range.
// In CSV that is a guess, since a newline may be quoted; but then the chunk before ends within quotes, and
// neither is used.
class FileSupply final : public LentSource {
public:
    FileSupply(Context& context, size_t chunk_bytes)
        : LentSource(context, chunk_bytes),
          start_(static_cast<uint64_t>(lseek(file_.descriptor(), 0, SEEK_CUR)) - unread_.size()),
          file_size_(context.input.file().size.value_or(0)) {}

    bool claim(Chunk& chunk) override { return start_ + (chunk.number + 1) * chunk_bytes_ < file_size_; }

    void load(Chunk& chunk) override {
        // The byte before the range tells whether a record begins with it.
        const size_t lead = chunk.number == 0 ? 0 : 1;
        const uint64_t offset = start_ + chunk.number * chunk_bytes_ - lead;
        const size_t last_byte = lead + chunk_bytes_ - 1;
        chunk.bytes.clear();
        size_t end = std::string_view::npos;
        for (size_t overrun = 1024; end >= chunk.bytes.size() || end + 1 == chunk.bytes.size(); overrun *= 4) {
            chunk.is_usable = overrun <= kLongestRecord && read_up_to(chunk.bytes, offset, last_byte + overrun);
            if (!chunk.is_usable) return;
            end = chunk.bytes.view().find(separator_.byte, last_byte);
        }
        chunk.bytes.truncate(end + 1);
        chunk.begin = lead == 0 ? 0 : chunk.bytes.view().find(separator_.byte) + 1;
        chunk.is_usable = index(chunk) && !needs_decoding(chunk.text());
    }

    bool needs_text() const override { return false; }

    void give_back(uint64_t used_bytes, std::span<const std::string_view>) override {
        lseek(file_.descriptor(), static_cast<off_t>(start_ + used_bytes), SEEK_SET);
        context_.input.reader.resume(std::move(source_), "");
    }

private:
    // Whether the filters that these reads bypass would change the text, or warn of it.
    bool needs_decoding(std::string_view text) const {
        const RunOptions& options = context_.options;
        if (!options.csv && options.encoding.empty()) return false;
        const bool may_warn = options.header && !context_.program.notices.is_given(Notice::NotUtf8);
        return contains(text, '\r') || (may_warn && !is_valid_utf8(text));
    }

    // False if nothing more could be read.
    bool read_up_to(Buffer& bytes, uint64_t offset, size_t size) const {
        const size_t wanted = size - bytes.size();
        char* end = bytes.prepare(wanted);
        const ssize_t count = pread(file_.descriptor(), end, wanted, static_cast<off_t>(offset + bytes.size()));
        if (count > 0) bytes.commit(end + count);
        return count > 0;
    }

    uint64_t start_;
    uint64_t file_size_;
};

// Pipes, decoded input and CSV with quoted newlines can only be read in order, so threads take turns.
class StreamSupply final : public LentSource {
public:
    StreamSupply(Context& context, size_t chunk_bytes)
        : LentSource(context, chunk_bytes), may_wait_(!context.input.file().size) {}

    bool claim(Chunk& chunk) override {
        chunk.begin = 0;
        chunk.bytes.assign(unread_.view());
        size_t end = 0;
        for (size_t wanted = chunk_bytes_; end == 0; wanted *= 2) {
            if (wanted > std::max(chunk_bytes_, kLongestRecord) || !fill(chunk.bytes, wanted)) {
                unread_.assign(chunk.bytes.view());
                return false;
            }
            end = start_of_last_whole_record(chunk.bytes.view());
        }
        unread_.assign(chunk.bytes.view().substr(end));
        chunk.bytes.truncate(end);
        return chunk.is_usable = true;
    }

    void load(Chunk& chunk) override { index(chunk); }

    bool needs_text() const override { return true; }

    void give_back(uint64_t, std::span<const std::string_view> unused) override {
        Buffer rest;
        for (const std::string_view text : unused) rest.append(text);
        rest.append(unread_.view());
        context_.input.reader.resume(std::move(source_), rest.view());
    }

private:
    // That record is held back, in case it is the last of all. Other threads are waiting, so this
    // looks only at the end of the text, and at the number of quotes.
    size_t start_of_last_whole_record(std::string_view text) const {
        const auto count_quotes = [&](std::string_view part) {
            return context_.options.csv ? context_.scanner.count_byte(part, '"') : 0;
        };
        size_t quotes = count_quotes(text);
        for (int ends_seen = 0; ends_seen < 2;) {
            const size_t end = text.rfind(separator_.byte);
            if (end == std::string_view::npos) return 0;
            quotes -= count_quotes(text.substr(end));
            text = text.substr(0, end);
            if (quotes % 2 == 0) ++ends_seen;
        }
        return text.size() + 1;
    }

    // Gives up on a pipe that pauses, so that the serial run can handle what has arrived. An end or
    // an error will show itself again to the serial run.
    bool fill(Buffer& bytes, size_t wanted) {
        constexpr int kPatienceMilliseconds = 10;
        const auto deadline = std::chrono::steady_clock::now() + std::chrono::milliseconds(5 * kPatienceMilliseconds);
        while (bytes.size() < wanted) {
            if (may_wait_ && (std::chrono::steady_clock::now() > deadline || !file_.is_ready(kPatienceMilliseconds)))
                return false;
            const size_t room = std::max(wanted - bytes.size(), Source::kSmallestRead);
            char* end = bytes.prepare(room);
            const size_t count = source_->read(end, room).size;
            if (count == 0) return false;
            bytes.commit(end + count);
        }
        return true;
    }

    bool may_wait_;
};

}  // namespace

std::unique_ptr<ChunkSupply> make_chunk_supply(Context& context, size_t chunk_bytes) {
    if (context.input.file().size > 0 && context.input.reader.suits_ranges())
        return std::make_unique<FileSupply>(context, chunk_bytes);
    return std::make_unique<StreamSupply>(context, chunk_bytes);
}

}  // namespace jitawk
