#include "runtime/partial/pieces.h"

#include <fcntl.h>
#include <sys/stat.h>
#include <unistd.h>

#include <cerrno>
#include <climits>

#include "runtime/partial/agreement.h"
#include "runtime/state/context.h"
#include "runtime/support/stable_hash.h"

namespace jitawk {
namespace {

using Form = Piece::Form;

constexpr size_t kBlockBytes = size_t{64} << 10;

// A stream that was cut by lines may end within a record.
class WholeRecordSource final : public Source {
public:
    WholeRecordSource(const Scanner& scanner, std::unique_ptr<Source> source)
        : scanner_(scanner), source_(std::move(source)) {}

    SourceRead read(char* target, size_t capacity) override {
        SourceRead result = source_->read(target, capacity);
        quotes_ += scanner_.count_byte({target, result.size}, '"');
        if (result.size == 0 && !result.error && quotes_ % 2 != 0) result.error = {0, "the part ends within quotes"};
        return result;
    }

private:
    const Scanner& scanner_;
    std::unique_ptr<Source> source_;
    size_t quotes_ = 0;
};

[[noreturn]] void fail_to(Context& context, std::string_view verb, const Piece& piece, std::string_view problem) {
    context.fail(concat("cannot ", verb, ' ', in_quotes(piece.name), ": ", problem));
}

void place_range(Context& context, PartOptions::Range range, Piece& piece) {
    struct stat status{};
    if (stat(piece.name.c_str(), &status) != 0) fail_to(context, "open", piece, error_text(errno));
    if (!S_ISREG(status.st_mode)) fail_to(context, "take a range of", piece, "it is not a regular file");
    piece.form = Form::Range;
    piece.file_size = static_cast<uint64_t>(status.st_size);
    const auto share = [&](size_t count) {
        return static_cast<uint64_t>(__uint128_t{piece.file_size} * count / range.second);
    };
    piece.begin = range.is_share ? share(range.first - 1) : std::min<uint64_t>(range.first, piece.file_size);
    piece.end = range.is_share ? share(range.first) : std::min<uint64_t>(range.second, piece.file_size);
}

// Calls visit(offset, bytes) for each block from `begin` to `end`, until that returns false.
template <typename Visit>
void scan_file(Context& context, const Piece& piece, uint64_t begin, uint64_t end, Visit visit) {
    const FileDescriptor file = open_file(piece.name, O_RDONLY);
    if (!file.is_open()) fail_to(context, "open", piece, error_text(errno));
    for (Buffer bytes; begin < end; begin += bytes.size()) {
        bytes.clear();
        errno = 0;
        if (!read_more_at(file.get(), static_cast<off_t>(begin), std::min<uint64_t>(kBlockBytes, end - begin), bytes))
            fail_to(context, "read", piece, errno != 0 ? error_text(errno) : "it has become shorter");
        if (!visit(begin, bytes.view())) return;
    }
}

// The hash of its size and of a few blocks, evenly spread from its start to its end.
uint64_t sample_contents(Context& context, const Piece& piece, uint64_t size) {
    constexpr uint64_t kBlocks = 8;
    const uint64_t block_bytes = size <= kBlocks * 4096 ? size : 4096;
    uint64_t hash = stable_hash(concat(size));
    for (uint64_t block = 0; block < (block_bytes == size ? 1 : kBlocks); ++block) {
        const uint64_t begin = (size - block_bytes) * block / (kBlocks - 1);
        scan_file(context, piece, begin, begin + block_bytes, [&](uint64_t, std::string_view bytes) {
            hash = stable_hash(bytes, hash);
            return true;
        });
    }
    return hash;
}

// The first line that begins at or after an offset.
struct LineStart {
    uint64_t offset;
    bool follows_odd_quotes;  // From that offset on.
};

LineStart find_line_start(Context& context, const Piece& piece, uint64_t offset) {
    LineStart line{offset, false};
    if (offset == 0 || offset == piece.file_size) return line;
    line.offset = piece.file_size;
    scan_file(context, piece, offset - 1, piece.file_size, [&](uint64_t start, std::string_view bytes) {
        const size_t end = bytes.find(context.record_separator.byte);
        const std::string_view passed = bytes.substr(0, end).substr(start < offset && end != 0 ? 1 : 0);
        line.follows_odd_quotes ^= context.options.csv && std::ranges::count(passed, '"') % 2 != 0;
        if (end != std::string_view::npos) line.offset = start + end + 1;
        return end == std::string_view::npos;
    });
    return line;
}

// The first range has all of the header, which must have been read. Decoding keeps its number of lines.
uint64_t find_end_of_header(Context& context, const Piece& piece) {
    const char separator = context.record_separator.byte;
    auto lines = std::ranges::count(context.input.header.text(), separator);
    uint64_t end = 0;
    scan_file(context, piece, 0, lines > 0 ? piece.file_size : 0, [&](uint64_t, std::string_view bytes) {
        for (size_t index = 0; index < bytes.size() && lines > 0; ++index, ++end)
            lines -= bytes[index] == separator ? 1 : 0;
        return lines > 0;
    });
    return end;
}

Quoting quoting_at_line(bool is_in_quotes) {
    return {is_in_quotes ? Quoting::Place::InQuotes : Quoting::Place::RowStart};
}

// Whether a quote within a line counts depends on what comes before it. So being "in quotes" at an offset is defined
// from the next line's start, as if each quote up to there counted.
uint64_t find_cut(Context& context, const Piece& piece, uint64_t offset, Cut cut) {
    if (offset == 0 || offset == piece.file_size) return offset;
    const uint64_t header_end = find_end_of_header(context, piece);
    const LineStart line = find_line_start(context, piece, std::max(offset, header_end));
    Quoting quoting = quoting_at_line(offset > header_end && cut.is_in_quotes != line.follows_odd_quotes);
    uint64_t ends = cut.extra_records + (quoting.is_open() ? 1 : 0);
    const RecordSeparator& separator = context.record_separator;
    uint64_t found = line.offset;
    scan_file(context, piece, line.offset, ends > 0 ? piece.file_size : 0, [&](uint64_t, std::string_view bytes) {
        for (const char byte : bytes) {
            ++found;
            const bool ends_record = context.options.csv ? quoting.take(byte, separator.csv) : byte == separator.byte;
            if (ends_record && --ends == 0) return false;
        }
        return true;
    });
    return found;
}

OpenedInput open_whole(Context& context, const Piece& piece) {
    const std::string path = piece.form == Form::Stream ? "-" : piece.name;
    OpenedInput input = context.streams.open_input(path);
    if (!input.source) fail_to(context, "open", piece, error_text(input.error));
    context.streams.add_decoding(input, path, true);
    if (piece.form == Form::Stream && context.options.csv && !context.options.header)
        input.source = std::make_unique<WholeRecordSource>(context.conversions.scanner, std::move(input.source));
    return input;
}

// The decoders know once they have seen the first line. Every part of the file finds the same.
bool can_be_cut(OpenedInput& input) {
    constexpr size_t kMostBlocks = 64;
    Buffer bytes;
    for (size_t block = 0; block < kMostBlocks && !input.is_compressed; ++block) {
        if (input.source->read(bytes.prepare(kBlockBytes), kBlockBytes).size == 0) return false;
        if (input.source->distance_back({})) return true;
    }
    return false;
}

}  // namespace

std::vector<Piece> list_pieces(Context& context, std::span<const std::string> operands) {
    const PartOptions& options = context.options.part;
    std::vector<Piece> pieces;
    for (const std::string& name : operands) {
        if (assigned_name(name) && context.program.image.has_operand_assignments)
            context.fail(concat("a part cannot take the assignment ", in_quotes(name), " among its files; use -v"));
        if (!name.empty()) pieces.push_back({name, is_standard_input(name) ? Form::Stream : Form::Whole});
    }
    if (pieces.empty()) pieces.push_back({"-", Form::Stream});
    const bool is_stream = pieces[0].form == Form::Stream;
    if (options.range && (pieces.size() > 1 || is_stream)) context.fail("--range needs one file");
    if (options.range) place_range(context, *options.range, pieces[0]);
    if (!options.input_name.empty() && (pieces.size() > 1 || !is_stream))
        context.fail("--input-name is for standard input alone");
    if (!options.input_name.empty()) pieces[0].name = options.input_name;
    return pieces;
}

// Machines may each have a copy, so the time of its last change is compared only among those that see the very same
// file. All compare some of its bytes. Another part's whole file may have this name too.
std::vector<Setting> stamp_file(Context& context, const Piece& piece) {
    struct stat status{};
    if (piece.form == Form::Stream || stat(piece.name.c_str(), &status) != 0 || !S_ISREG(status.st_mode)) return {};
    const auto size = static_cast<uint64_t>(status.st_size);
    if (piece.form == Form::Range && size != piece.file_size) fail_to(context, "read", piece, "its size has changed");
    const std::string scope =
        piece.form == Form::Range ? concat("size ", size) : concat("part ", context.options.part.number);
    std::array<char, HOST_NAME_MAX + 1> host{};
    gethostname(host.data(), HOST_NAME_MAX);
    const uint64_t place = stable_hash(concat(host.data(), ' ', status.st_dev, ' ', status.st_ino));
    return {file_setting(piece.name, scope, sample_contents(context, piece, size)),
            file_setting(piece.name, concat(scope, " at ", place),
                         stable_hash(concat(status.st_mtim.tv_sec, '.', status.st_mtim.tv_nsec)))};
}

// Both cases are followed at once. They mostly meet at the first quote, and are one from there.
std::array<bool, 2> follow_quotes(Context& context, const Piece& piece) {
    const LineStart first = find_line_start(context, piece, piece.begin);
    const LineStart last = find_line_start(context, piece, piece.end);
    std::array cases{quoting_at_line(first.follows_odd_quotes), quoting_at_line(!first.follows_odd_quotes)};
    Storage<uint32_t> ends;
    ends.reserve(kBlockBytes + kScanSlack);
    scan_file(context, piece, first.offset, last.offset, [&](uint64_t offset, std::string_view bytes) {
        if (offset == 0 && bytes.starts_with(kByteOrderMark)) bytes.remove_prefix(kByteOrderMark.size());
        const bool have_met = cases[0].place == cases[1].place && cases[0].comment_bytes == cases[1].comment_bytes;
        for (Quoting& quoting : std::span(cases).first(have_met ? 1 : 2))
            context.record_separator.index(context.conversions.scanner, bytes, quoting, 0, ends.data());
        if (have_met) cases[1] = cases[0];
        return true;
    });
    return {cases[0].is_open() != last.follows_odd_quotes, cases[1].is_open() == last.follows_odd_quotes};
}

OpenedInput open_piece(Context& context, const Piece& piece, Cut begin, Cut end, uint64_t& first_byte) {
    if (piece.form == Form::Range && piece.begin == piece.end) return open_text("");
    OpenedInput input = open_whole(context, piece);
    if (piece.form != Form::Range || piece.end - piece.begin == piece.file_size) return input;
    if (!can_be_cut(input)) return piece.begin == 0 ? open_whole(context, piece) : open_text("");
    const uint64_t first = first_byte = find_cut(context, piece, piece.begin, begin);
    if (first == 0) {
        input = open_whole(context, piece);
    } else {
        lseek(input.file->descriptor(), static_cast<off_t>(first), SEEK_SET);
        input.source->drop_held_bytes();
    }
    input.size = std::max(find_cut(context, piece, piece.end, end), first) - first;
    input.file->set_limit(*input.size);
    return input;
}

OpenedInput open_text(std::string_view decoded_text) {
    return {.source = with_prefix(decoded_text, nullptr), .size = 0};
}

}  // namespace jitawk
