// What one core can do: ten of the benchmark programs written by hand, for `scripts/bench --mode=by-hand`.
//
// It is called as an awk is, with -f PROGRAM FILE. Each program knows its input's shape and checks nothing, so these
// are yardsticks and not examples. It needs AVX2.
// NOLINTBEGIN(bugprone-narrowing-conversions): every number here is small.
#include <fcntl.h>
#include <immintrin.h>
#include <unistd.h>

#include <charconv>
#include <cstdint>
#include <cstdio>
#include <cstring>
#include <filesystem>
#include <map>
#include <string>
#include <string_view>
#include <vector>

using Text = std::string_view;

namespace {

// NOLINTBEGIN(cppcoreguidelines-avoid-non-const-global-variables): the plainest state is the fastest.
alignas(64) char input[(1 << 18) + 128];
char output[(1 << 16) + 4096];
char* cursor = output;
bool column[64], up[64], down[64];
int size = 12;
// NOLINTEND(cppcoreguidelines-avoid-non-const-global-variables)

void flush() {
    if (write(1, output, cursor - output) < 0) _exit(2);
    cursor = output;
}
void put(Text text, char after) {
    for (size_t at = 0; at < text.size(); at += 32) memcpy(cursor + at, text.data() + at, 32);
    cursor += text.size();
    *cursor++ = after;
    if (cursor - output > 1 << 16) flush();
}
void put(long number, char after) {
    cursor = std::to_chars(cursor, cursor + 20, number).ptr;
    *cursor++ = after;
}

uint64_t mask(const char* at, char byte) {
#ifdef __AVX512BW__
    return _mm512_cmpeq_epi8_mask(_mm512_loadu_si512(at), _mm512_set1_epi8(byte));
#else
    const auto half = [&](int offset) -> uint64_t {
        const __m256i bytes = _mm256_loadu_si256(reinterpret_cast<const __m256i*>(at + offset));
        return static_cast<uint32_t>(_mm256_movemask_epi8(_mm256_cmpeq_epi8(bytes, _mm256_set1_epi8(byte))));
    };
    return half(0) | half(32) << 32;
#endif
}
uint64_t below(long count) { return count >= 64 ? ~0UL : (1UL << count) - 1; }

// Blocks end at a line's end.
void each_block(const char* path, auto visit) {
    const int file = open(path, O_RDONLY);
    long kept = 0;
    for (long got; (got = read(file, input + kept, (1 << 18) - kept)) > 0;) {
        const char* end = static_cast<char*>(memrchr(input, '\n', kept + got)) + 1;
        visit(input, end);
        kept = input + kept + got - end;
        memmove(input, end, kept);
    }
}
void each_line(const char* path, auto visit) {
    each_block(path, [&](const char* begin, const char* end) {
        static uint32_t ends[1 << 18];
        uint32_t* next = ends;
        for (const char* at = begin; at < end; at += 64) {
            uint64_t found = mask(at, '\n') & below(end - at);
            uint32_t* slot = next;
            next += _mm_popcnt_u64(found);
            do {
                for (int i = 0; i < 2; ++i, found = _blsr_u64(found)) *slot++ = at - begin + _tzcnt_u64(found);
            } while (found != 0);
        }
        uint32_t start = 0;
        for (uint32_t* stop = ends; stop < next; start = *stop++ + 1) visit(Text(begin + start, *stop - start));
    });
}

// Selects a field straight from the separators' bits, within a line's first 128 bytes.
struct Fields {
    Fields(Text line, char separator) : at(line.data()), low(mask(at, separator)), high(mask(at + 64, separator)) {}
    long end(int number) const {
        const int in_low = _mm_popcnt_u64(low);
        const long first = _tzcnt_u64(_pdep_u64(1UL << (number - 1), low));
        const long second = 64 + _tzcnt_u64(_pdep_u64(1UL << ((number - 1 - in_low) & 63), high));
        return number <= in_low ? first : second;
    }
    Text operator[](int number) const {
        const long start = number == 1 ? 0 : end(number - 1) + 1;
        return {at + start, static_cast<size_t>(end(number) - start)};
    }
    const char* at;
    uint64_t low, high;
};

long whole(Text text) {  // Up to 8 digits.
    uint64_t digits;
    memcpy(&digits, text.data(), 8);
    digits = (digits & 0x0f0f0f0f0f0f0f0f) << (64 - 8 * text.size());
    digits = (digits * 2561 >> 8 & 0x00ff00ff00ff00ff) * 6553601 >> 16 & 0x0000ffff0000ffff;
    return digits * 42949672960001 >> 32;
}
double price(Text text) {
    return (whole(text.substr(0, text.size() - 3)) * 100 + whole(text.substr(text.size() - 2))) / 100.0;
}

void group_by(const char* path) {
    struct Entry {
        uint64_t head, tail;
        long count;
        double total;
    };
    std::vector<Entry> table(1 << 13);
    std::vector<std::string> names(table.size());
    each_line(path, [&](Text line) {
        const Fields field(line, '\t');
        const Text key = field[3];
        uint64_t words[2];
        memcpy(words, key.data(), 16);
        const uint64_t head = _bzhi_u64(words[0], std::min<size_t>(8 * key.size(), 64));
        const uint64_t tail = key.size() > 8 ? _bzhi_u64(words[1], std::min<size_t>(8 * key.size() - 64, 64)) : 0;
        size_t slot = _mm_crc32_u64(_mm_crc32_u64(0, head), tail) % (1 << 13);
        while (table[slot].count != 0 && (table[slot].head != head || table[slot].tail != tail))
            slot = (slot + 1) % (1 << 13);
        if (table[slot].count++ == 0) table[slot].head = head, table[slot].tail = tail, names[slot] = key;
        table[slot].total += price(field[6]);
    });
    for (size_t slot = 0; slot < table.size(); ++slot)
        if (table[slot].count != 0) printf("%s %ld %.17g\n", names[slot].c_str(), table[slot].count, table[slot].total);
}

long place(int row) {
    if (row > size) return 1;
    long found = 0;
    for (int c = 1; c <= size; ++c) {
        if (column[c] || up[row + c] || down[32 + row - c]) continue;
        column[c] = up[row + c] = down[32 + row - c] = true;
        found += place(row + 1);
        column[c] = up[row + c] = down[32 + row - c] = false;
    }
    return found;
}

void select_fields(const char* path) {
    each_line(path, [](Text line) {
        const Fields field(line, ' ');
        put(field[1], ' '), put(field[7], ' '), put(field[9], '\n');
    });
}

void filter(const char* path) {
    each_line(path, [](Text line) {
        const Fields field(line, ' ');
        if (whole(field[9]) >= 500 && whole(field[10]) > 1000) put(line, '\n');
    });
}

void sum(const char* path) {
    double total = 0;
    each_line(path, [&](Text line) {
        const Fields field(line, '\t');
        total += whole(field[5]) * price(field[6]);
    });
    printf("%.17g\n", total);
}

void count_words(const char* path) {
    long lines = 0, spaces = 0, bytes = 0;
    each_block(path, [&](const char* at, const char* end) {
        for (bytes += end - at; at < end; at += 64) {
            lines += _mm_popcnt_u64(mask(at, '\n') & below(end - at));
            spaces += _mm_popcnt_u64(mask(at, ' ') & below(end - at));
        }
    });
    printf("%ld %ld %ld\n", lines, lines + spaces, bytes);
}

void literal(const char* path) {
    long hits = 0;
    each_block(path, [&](const char* at, const char* end) {
        for (; at < end; at += 64)
            for (uint64_t found = mask(at, 'E') & mask(at + 7, 'B') & below(end - at); found != 0;
                 found = _blsr_u64(found))
                hits += memcmp(at + _tzcnt_u64(found), "ExampleBot", 10) == 0;
    });
    printf("%ld\n", hits);
}

void gc_content(const char* path) {
    long number = 0, bases = 0, strong = 0;
    each_line(path, [&](Text line) {
        if (++number % 4 != 2) return;
        bases += line.size();
        for (size_t at = 0; at < line.size(); at += 64)
            strong += _mm_popcnt_u64((mask(&line[at], 'G') | mask(&line[at], 'C')) & below(line.size() - at));
    });
    printf("%.6f\n", static_cast<double>(strong) / bases);
}

void genotypes(const char* path) {
    each_line(path, [](Text line) {
        if (line[0] == '#') return;
        long missing = 0;
        for (size_t at = 0; at < line.size(); at += 64)
            for (uint64_t found = mask(&line[at], '\t') & below(line.size() - at); found != 0; found = _blsr_u64(found))
                missing += memcmp(&line[at] + _tzcnt_u64(found) + 1, "./.", 3) == 0;
        const Fields field(line, '\t');
        if (missing < 2) put(field[1], ':'), put(field[2], ' '), put(missing, '\n');
    });
}

void collatz(const char*) {
    long most = 0, at = 0;
    for (long start = 1; start < 100000; ++start) {
        long steps = 0;
        for (long n = start; n != 1; ++steps) n = n % 2 != 0 ? 3 * n + 1 : n / 2;
        if (steps > most) most = steps, at = start;
    }
    printf("%ld %ld\n", at, most);
}

void queens(const char*) { printf("%ld\n", place(1)); }

}  // namespace

int main(int, char** arguments) {
    const std::map<std::string, void (*)(const char*)> programs{{"select", select_fields},
                                                                {"filter", filter},
                                                                {"sum", sum},
                                                                {"count_words", count_words},
                                                                {"literal", literal},
                                                                {"group_by", group_by},
                                                                {"gc_content", gc_content},
                                                                {"genotypes", genotypes},
                                                                {"collatz", collatz},
                                                                {"queens", queens}};
    const auto program = programs.find(std::filesystem::path(arguments[2]).stem());
    if (program == programs.end()) return 2;
    program->second(arguments[3]);
    flush();
}
// NOLINTEND(bugprone-narrowing-conversions)
