#include "runtime/io/compression.h"

#include <zlib.h>

#include "test/unit/support.h"

namespace jitawk::test {
namespace {

// With each of the header's optional parts, or none.
std::string gzip_member(std::string text, int level, bool has_extras) {
    z_stream stream{};
    deflateInit2(&stream, level, Z_DEFLATED, MAX_WBITS + 16, 8, Z_DEFAULT_STRATEGY);
    std::array<Bytef, 5> word{'n', 'a', 'm', 'e', 0};
    gz_header header{.extra = word.data(), .extra_len = 4, .name = word.data(), .comment = word.data(), .hcrc = 1};
    if (has_extras) deflateSetHeader(&stream, &header);
    std::string member(2 * text.size() + 100, '\0');
    stream.next_in = reinterpret_cast<Bytef*>(text.data());
    stream.avail_in = static_cast<uInt>(text.size());
    stream.next_out = reinterpret_cast<Bytef*>(member.data());
    stream.avail_out = static_cast<uInt>(member.size());
    deflate(&stream, Z_FINISH);
    member.resize(stream.total_out);
    deflateEnd(&stream);
    return member;
}

struct Inflated {
    std::string text;
    bool has_failed = false;
};

Inflated inflate_with(std::unique_ptr<Codec> (*make_codec)(), const std::string& bytes, Random& random) {
    Compression gzip = *compression_by_name(".gz");
    gzip.make_codec = make_codec;
    const auto source =
        decompressed(gzip, std::make_unique<DrippingSource>(bytes, random, random.pick<size_t>({9, 100'000})));
    const size_t room = random.pick<size_t>({16, 5000, 200'000});
    Buffer piece;
    for (Inflated result;;) {
        const SourceRead read = source->read(piece.prepare(room), room);
        result.text.append(piece.data(), read.size);
        result.has_failed = read.error.has_value();
        if (read.size == 0) return result;
    }
}

size_t shared_start(std::string_view one, std::string_view other) {
    return static_cast<size_t>(std::ranges::mismatch(one, other).in1 - one.begin());
}

TEST_CASE("ISA-L gives what zlib does, up to any damage") {
    REQUIRE(make_isal_codec() != nullptr);
    Random random(1);
    for (int round = 0; round < 300; ++round) {
        std::string text;
        std::string bytes;
        for (size_t members = 1 + random.below(3); members > 0; --members) {
            const std::string part =
                random.text({"a", "bc", "word ", "\n", "12", "é", "x"}, random.pick<size_t>({0, 9, 3000, 40'000}));
            text += part;
            bytes += gzip_member(part, random.pick({0, 1, 6}), random.below(2) == 0);
        }
        if (round % 3 == 1) bytes.resize(random.below(bytes.size()));
        if (round % 3 == 2) bytes[random.below(bytes.size())] ^= 0x16;
        const Inflated plain = inflate_with(make_zlib_codec, bytes, random);
        const Inflated fast = inflate_with(make_isal_codec, bytes, random);
        CAPTURE(round);
        CHECK(fast.has_failed == plain.has_failed);
        // ISA-L decodes up to three bytes with one code.
        CHECK(shared_start(fast.text, text) + (plain.has_failed ? 3 : 0) >= shared_start(plain.text, text));
        if (round % 3 == 0) CHECK((fast.text == text && !fast.has_failed));
    }
}

}  // namespace
}  // namespace jitawk::test
