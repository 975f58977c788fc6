#include "runtime/parallel/chunk_supply.h"

#include <cerrno>

#include "runtime/io/csv.h"
#include "runtime/state/context.h"

namespace jitawk {
namespace {

// Finds the records in a chunk's text. False if it ends within quotes, or has a quote to warn of.
bool index_records(Chunk& chunk, const RecordSeparator& separator, const SeparatorSearch* search,
                   const TextRules& rules) {
    const Scanner& scanner = rules.scanner;
    constexpr size_t kStep = size_t{64} << 10;
    Quoting quoting;
    chunk.size = chunk.text().size();
    chunk.is_copied = search != nullptr;
    chunk.is_ascii = rules.is_marked_ascii(chunk.bytes.view().substr(chunk.begin));
    if (search != nullptr) {
        const std::optional<size_t> count = search->copy_records(
            chunk.bytes.view(), chunk.begin, chunk.begin + chunk.size, chunk.copied_records, chunk.ends);
        chunk.line_ends = count.value_or(0);
        chunk.line_count = 0;
        return count.has_value();
    }
    chunk.line_ends = 0;
    for (size_t start = chunk.begin; start < chunk.bytes.size(); start += kStep) {
        const std::string_view piece = chunk.bytes.view().substr(start, kStep);
        const size_t room = chunk.line_ends + piece.size() + kScanSlack;
        if (room > chunk.ends.capacity()) chunk.ends.reserve(room + chunk.line_ends);
        chunk.line_ends += separator.index(scanner, piece, quoting, start, &chunk.ends[chunk.line_ends]);
    }
    chunk.line_count =
        separator.byte == '\n' ? chunk.line_ends + quoting.quoted_newlines : scanner.count_byte(chunk.text(), '\n');
    // A file's last record may lack its terminator. The scans for fields need one, so it is put just past the text.
    if (!chunk.text().empty() && chunk.text().back() != separator.byte) {
        *chunk.bytes.prepare(1) = separator.byte;
        chunk.ends[chunk.line_ends++] = static_cast<uint32_t>(chunk.bytes.size());
    }
    for (RecordWindow records = chunk.window();
         !records.is_empty() && separator.may_need_warning(quoting, rules.messages);) {
        if (has_harmful_quote(records.take(), separator.csv)) return false;
    }
    return !quoting.is_open();
}

// Each thread reads its own range of a regular file.
class FileSupply final : public ChunkSupply {
public:
    FileSupply(Context& context, std::unique_ptr<Source> source, Buffer unread, std::unique_ptr<Ranges> ranges)
        : context_(context),
          separator_(context.record_separator),
          source_(std::move(source)),
          unread_(std::move(unread)),
          ranges_(std::move(ranges)) {}

    bool claim(Chunk& chunk, const SeparatorSearch*) override { return chunk.number < ranges_->count(); }

    bool load(Chunk& chunk, const SeparatorSearch* search) override {
        return take_run(chunk, ranges_->read(chunk.number, chunk.bytes, search), separator_, search,
                        context_.conversions);
    }

    bool accept(const Chunk& chunk) override { return follow_on(chunk, used_end_); }

    void give_back(Buffer) override {
        if (used_end_ > 0) ranges_->resume_at(used_end_);
        context_.input.reader.resume(std::move(source_), used_end_ > 0 ? "" : unread_.view());
    }

private:
    Context& context_;
    const RecordSeparator separator_;
    std::unique_ptr<Source> source_;
    Buffer unread_;
    std::unique_ptr<Ranges> ranges_;
    uint64_t used_end_ = 0;
};

// Pipes, and input that is decompressed or transcoded, can only be read in order, so threads take turns.
class StreamSupply final : public ChunkSupply {
public:
    StreamSupply(Context& context, std::unique_ptr<Source> source, Buffer unread, Cutting cutting, size_t chunk_bytes)
        : context_(context),
          separator_(context.record_separator),
          cutting_(cutting),
          chunk_bytes_(chunk_bytes),
          file_(*context.input.file().file),
          source_(std::move(source)),
          unread_(std::move(unread)),
          may_wait_(!context.input.file().size) {
        if (may_wait_) file_.set_patience(kPatience);
        // In a table a quote may be data, so counting them is no better a guess.
        if (context.options.csv && !context.options.header) cutting_.period = 2;
    }

    // The last whole record is held back, in case it is the last of all.
    bool claim(Chunk& chunk, const SeparatorSearch* search) override {
        // A byte before the text tells a search that the input does not begin there.
        chunk.begin = search != nullptr ? 1 : 0;
        chunk.bytes.assign(std::string_view(" ", chunk.begin));
        chunk.bytes.append(unread_.view());
        size_t end = 0;
        for (size_t wanted = chunk_bytes_; end == 0; wanted *= 2) {
            if (wanted > std::max(chunk_bytes_, kLongestSharedRecord) || !fill(chunk.bytes, wanted)) {
                unread_.assign(chunk.bytes.view().substr(chunk.begin));
                return false;
            }
            end = cutting_.with(search).find_last_but_one(chunk.bytes.view());
        }
        unread_.assign(chunk.bytes.view().substr(end));
        chunk.overrun = search != nullptr ? unread_.size() : 0;
        chunk.bytes.truncate(end + chunk.overrun);
        return true;
    }

    bool load(Chunk& chunk, const SeparatorSearch* search) override {
        return index_records(chunk, separator_, search, context_.conversions);
    }
    bool accept(const Chunk&) override { return true; }
    bool needs_text() const override { return true; }

    void give_back(Buffer unused) override {
        unused.append(unread_.view());
        if (may_wait_) file_.set_patience({});
        if (interruption_) source_ = with_interruption(std::move(*interruption_), std::move(source_));
        context_.input.reader.resume(std::move(source_), unused.view());
    }

private:
    static constexpr std::chrono::milliseconds kPatience{10};

    // Gives up on a pipe that pauses, so that the serial run can handle what has arrived. An end or
    // an error is kept for the serial run.
    bool fill(Buffer& bytes, size_t wanted) {
        const auto deadline = std::chrono::steady_clock::now() + 5 * kPatience;
        while (bytes.size() < wanted) {
            if (may_wait_ && std::chrono::steady_clock::now() > deadline) return false;
            const size_t room = std::max(wanted - bytes.size(), Source::kSmallestRead);
            char* end = bytes.prepare(room);
            SourceRead result = source_->read(end, room);
            if (result.size == 0) {
                if (!result.error || result.error->number != EAGAIN) interruption_ = std::move(result);
                return false;
            }
            bytes.commit(end + result.size);
        }
        return true;
    }

    Context& context_;
    const RecordSeparator separator_;
    Cutting cutting_;
    size_t chunk_bytes_;
    FileSource& file_;
    std::unique_ptr<Source> source_;
    Buffer unread_;
    bool may_wait_;
    std::optional<SourceRead> interruption_;
};

}  // namespace

std::unique_ptr<ChunkSupply> make_chunk_supply(Context& context, Cutting cutting, size_t chunk_bytes) {
    const OpenedInput& file = context.input.file();
    Buffer unread;
    std::unique_ptr<Source> source = context.input.reader.lend_source(unread);
    const bool takes_end = !context.program.image.end_reads_record;
    if (std::unique_ptr<Ranges> ranges = Ranges::make({cutting, chunk_bytes, takes_end, true}, *source,
                                                      file.file->descriptor(), file.size.value_or(0), unread.view()))
        return std::make_unique<FileSupply>(context, std::move(source), std::move(unread), std::move(ranges));
    return std::make_unique<StreamSupply>(context, std::move(source), std::move(unread), cutting, chunk_bytes);
}

// Until a quoted newline has been seen, ranges of CSV guess that there is none, and save the counting. If they are
// wrong, the range before ends within quotes.
Cutting choose_cutting(const Context& context, size_t group) {
    const char separator = context.record_separator.byte;
    if (!context.options.csv)
        return {&context.conversions.scanner, separator, separator, group, !context.record_separator.is_indexed()};
    return {&context.conversions.scanner, separator, '"', context.input.reader.has_seen_quoted_newlines() ? 2U : 1U};
}

bool follow_on(const Chunk& chunk, uint64_t& used_end) {
    if (chunk.file_begin != 0 && chunk.file_begin != used_end) return false;
    used_end = std::max(used_end, chunk.file_end);
    return true;
}

bool take_run(Chunk& chunk, std::optional<Ranges::Run> run, const RecordSeparator& separator,
              const SeparatorSearch* search, const TextRules& rules) {
    if (run) {
        chunk.begin = run->begin;
        chunk.file_begin = run->file_begin;
        chunk.file_end = run->file_end;
        chunk.overrun = run->overrun;
    }
    return run && index_records(chunk, separator, search, rules);
}

}  // namespace jitawk
