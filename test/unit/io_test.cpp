#include <cerrno>

#include "runtime/io/output.h"
#include "runtime/io/record_reader.h"
#include "runtime/io/splitter.h"
#include "test/unit/support.h"

namespace jitawk::test {
namespace {

using Strings = std::vector<std::string>;

std::string drain(Source& source) {
    std::string text;
    std::array<char, 64 + kPadding> piece{};
    while (const size_t size = source.read(piece.data(), 64).size) text.append(piece.data(), size);
    return text;
}

Strings records_of(const std::string& text, std::string_view separator_text, Random& random) {
    Surroundings around;
    const RunOptions options;
    const RegexEnvironment environment{around.reporter};
    RegexCache regexes(environment);
    RecordSeparator separator;
    separator.choose(Text::view_of(Padded(separator_text).view()), regexes);
    RecordReader reader(around.rules, options, separator);
    reader.open(std::make_unique<DrippingSource>(text, random), nullptr, "input");
    Strings records;
    for (RecordRead read = reader.read(); read.status == RecordRead::Status::Record; read = reader.read())
        records.emplace_back(read.text);
    return records;
}

TEST_CASE("a reader finds the same records however its input is cut") {
    Random random(1);
    for (int round = 0; round < 50; ++round) {
        CHECK(records_of("one\n\nthree is longer\nlast", "\n", random) ==
              Strings{"one", "", "three is longer", "last"});
        CHECK(records_of("\n\na\nb\n\n\n\nc\n", "", random) == Strings{"a\nb", "c"});
        CHECK(records_of("a--b-c------d", "--+", random) == Strings{"a", "b-c", "d"});
    }
}

TEST_CASE("a decoder gives the same text however its input is cut") {
    Random random(2);
    const Surroundings around;
    const Decoding options{.encoding = "auto"};
    for (int round = 0; round < 50; ++round) {
        const std::string marked("\xff\xfe\xe9\0\r\0\n\0z\0", 10);
        CHECK(drain(*decoded(options, around.messages, "input", std::make_unique<DrippingSource>(marked, random))) ==
              "é\nz");
    }
    CHECK(around.messages.lines.empty());
}

TEST_CASE("a table's line ends are found however its input is cut") {
    Random random(4);
    const Surroundings around;
    const auto read = [&](const std::string& text) {
        return drain(*decoded({.is_csv = true, .has_header = true}, around.messages, "input",
                              std::make_unique<DrippingSource>(text, random)));
    };
    for (int round = 0; round < 200; ++round) {
        CHECK(read("\"a\nb\",c\r1,\"x\ny\"\r2,z\r\n") == "\"a\nb\",c\n1,\"x\ny\"\n2,z\n");
        CHECK(read("\"a\rb\",c\r\n1,x\ry\r\n") == "\"a\rb\",c\n1,x\ry\n");
    }
}

TEST_CASE("a reader reports an error that its source gives only once") {
    Random random(5);
    Surroundings around;
    const RunOptions options;
    const RecordSeparator separator;
    RecordReader reader(around.rules, options, separator);
    reader.open(
        with_prefix("a\nb", with_interruption({0, {{EIO, "failed"}}}, std::make_unique<DrippingSource>("c\n", random))),
        nullptr, "input");
    reader.hold();
    while (reader.read().status == RecordRead::Status::Record) {}
    reader.rewind_to(0);
    CHECK(reader.read().text == "a");
    CHECK(reader.read().status == RecordRead::Status::Error);
    CHECK(reader.take_error().number == EIO);
    CHECK(reader.read().text == "bc");
}

TEST_CASE("a decoder advises once, and decodes the ranges that need no advice") {
    Random random(3);
    const Surroundings around;
    Decoding options;
    for (int file = 0; file < 2; ++file)
        drain(*decoded(options, around.messages, "input", std::make_unique<DrippingSource>("\xfe\xff", random)));
    CHECK(around.messages.lines == Strings{"warning: input looks like UTF-16BE; give --encoding=auto to decode it"});
    options.is_csv = options.has_header = true;
    const auto table = decoded(options, around.messages, "input", std::make_unique<DrippingSource>("a,b\n", random));
    drain(*table);
    const auto decode_range = [&](std::string_view range) {
        const Buffer text(range);
        const std::optional<size_t> size = table->decode_range(text.data(), text.size());
        return size ? std::string(text.data(), *size) : "refused";
    };
    CHECK(decode_range("é,d\n") == "é,d\n");
    CHECK(decode_range("c\r,d\r\r\ne\r\n") == "c\r,d\r\ne\n");
    CHECK(decode_range("\xe9,d\n") == "refused");
}

TEST_CASE("a splitter needs only the rules of text") {
    Surroundings around;
    around.rules.encoding = Encoding::Utf8;
    const Padded text("é b");
    Bounds fields;
    Buffer rewritten;
    Splitter{}.split(around.rules, text.view(), Bounds::kAll, fields, rewritten);
    CHECK(pieces_of(text.view().data(), fields) == Strings{"é", "b"});
    Splitter{Splitter::Mode::Characters}.split(around.rules, text.view(), Bounds::kAll, fields, rewritten);
    CHECK(pieces_of(text.view().data(), fields) == Strings{"é", " ", "b"});
}

TEST_CASE("an output tells its supervisor of a failed write") {
    struct : WriteSupervisor {
        void before_write() override {}
        void write_failed(const Output&, int error) override { errors.push_back(error); }
        std::vector<int> errors;
    } supervisor;
    Output output;
    output.open({}, "closed", Output::kUnbuffered);
    output.append("text");
    CHECK_FALSE(output.flush(supervisor));
    CHECK(supervisor.errors == std::vector{EBADF});
}

}  // namespace
}  // namespace jitawk::test
