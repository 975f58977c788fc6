#include "runtime/program/image.h"

#include <algorithm>
#include <cstring>

#include "runtime/support/strings.h"

namespace jitawk {
namespace {

// Lists each record's members once, for both directions.
template <typename Archive>
struct Fields {
    template <typename... Members>
    void all(Members&... members) {
        (one(members), ...);
    }

    void one(GlobalSlot& slot) { all(slot.role, slot.bits, slot.text); }
    void one(SourceName& source) { all(source.name, source.first_line); }
    void one(FunctionEntry& function) { all(function.name, function.unit, function.parameter_count); }
    void one(ProgramImage& image) {
        all(image.globals, image.sources, image.functions, image.columns, image.libraries, image.default_options,
            image.field_limit, image.reads_input, image.has_operand_assignments, image.has_begin_file,
            image.has_end_file, image.reads_terminator, image.worker_unit, image.worker_counts_records,
            image.logged_slots, image.private_arrays);
    }

    template <typename Member>
    void one(Member& member) {
        if constexpr (std::is_scalar_v<Member>) {
            archive.bytes(&member, sizeof member);
        } else {
            uint64_t size = member.size();
            one(size);
            member.resize(size);
            for (auto& element : member) one(element);
        }
    }

    Archive archive;
};

struct Writer {
    void bytes(const void* member, size_t size) { output.append(static_cast<const char*>(member), size); }
    std::string output;
};

struct Reader {
    void bytes(void* member, size_t size) {
        std::memcpy(member, input.data(), size);
        input.remove_prefix(size);
    }
    std::string_view input;
};

}  // namespace

std::string ProgramImage::locate(uint32_t line) const {
    const auto after = std::ranges::upper_bound(sources, line, {}, &SourceName::first_line);
    const SourceName& source = *std::prev(after);
    return concat(source.name, ':', line - source.first_line + 1);
}

std::string serialize(const ProgramImage& image) {
    ProgramImage copy = image;
    Fields<Writer> fields;
    fields.one(copy);
    return fields.archive.output;
}

ProgramImage deserialize(std::string_view bytes) {
    ProgramImage image;
    Fields<Reader>{{bytes}}.one(image);
    return image;
}

}  // namespace jitawk
