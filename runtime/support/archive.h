// Plain data as bytes and back, for whatever only this build will read: there is no version, and no check.
//
// A struct lists its members once, for both directions:
//     static void list_members(auto& self, auto& archive) { archive(self.name, self.line); }
#pragma once

#include <cstdint>
#include <cstring>
#include <string>
#include <string_view>
#include <type_traits>

namespace jitawk {

class ArchiveWriter {
public:
    void operator()(const auto&... members) { (write(members), ...); }

    std::string bytes;

private:
    template <typename Member>
    void write(const Member& member) {
        if constexpr (std::is_scalar_v<Member>) {
            bytes.append(reinterpret_cast<const char*>(&member), sizeof member);
        } else if constexpr (requires { Member::list_members(member, *this); }) {
            Member::list_members(member, *this);
        } else {
            write(uint64_t{member.size()});
            if constexpr (std::is_scalar_v<typename Member::value_type>) {
                if (!member.empty())
                    bytes.append(reinterpret_cast<const char*>(member.data()), member.size() * sizeof member[0]);
            } else {
                for (const auto& element : member) write(element);
            }
        }
    }
};

class ArchiveReader {
public:
    explicit ArchiveReader(std::string_view bytes) : rest_(bytes) {}

    void operator()(auto&... members) { (read(members), ...); }

private:
    void take(void* target, size_t size) {
        if (size > 0) std::memcpy(target, rest_.data(), size);
        rest_.remove_prefix(size);
    }

    template <typename Member>
    void read(Member& member) {
        if constexpr (std::is_scalar_v<Member>) {
            take(&member, sizeof member);
        } else if constexpr (requires { Member::list_members(member, *this); }) {
            Member::list_members(member, *this);
        } else {
            uint64_t size = 0;
            read(size);
            member.resize(size);
            if constexpr (std::is_scalar_v<typename Member::value_type>) {
                take(member.data(), size * sizeof member[0]);
            } else {
                for (auto& element : member) read(element);
            }
        }
    }

    std::string_view rest_;
};

std::string serialize(const auto&... members) {
    ArchiveWriter writer;
    writer(members...);
    return std::move(writer.bytes);
}

template <typename Data>
Data deserialize(std::string_view bytes) {
    Data data;
    ArchiveReader{bytes}(data);
    return data;
}

}  // namespace jitawk
