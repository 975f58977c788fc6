// Splitting by vector must agree with the plain twin.
#include "runtime/io/csv.h"

#include "test/fuzz/fuzz.h"

void jitawk::fuzz::test_one(std::string_view input) {
    Bounds expected;
    Buffer expected_text;
    const Splitter splitter{Splitter::Mode::Csv, ',', input.size() % 2 == 0};
    split_csv_plainly(input, {',', splitter.is_lenient}, expected, expected_text);
    for (const Scanner* scanner : vector_scanners()) {
        for (const uint32_t wanted : {2U, Bounds::kAll}) {
            Bounds fields;
            Buffer rewritten;
            const Splitter::Result result = split_csv(*scanner, input, splitter, wanted, fields, rewritten);
            require(result.is_complete ? fields.size() == expected.size()
                                       : fields.size() >= wanted && fields.size() <= expected.size());
            for (size_t index = 0; index < fields.size(); ++index)
                require(fields.piece(result.text, index) == expected.piece(expected_text.data(), index));
        }
    }
}
