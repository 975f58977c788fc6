#include "jit/cache_folder.h"

#include <dirent.h>
#include <fcntl.h>
#include <sys/auxv.h>
#include <sys/file.h>
#include <sys/stat.h>
#include <unistd.h>

#define XXH_INLINE_ALL
#include <xxhash.h>

#include <algorithm>
#include <memory>
#include <vector>

#include "runtime/support/strings.h"

namespace jitawk {
namespace {

constexpr size_t kDigestSize = 32;

bool is_private(const FileDescriptor& file, mode_t type) {
    struct stat status{};
    return fstat(file.get(), &status) == 0 && (status.st_mode & S_IFMT) == type && status.st_uid == geteuid() &&
           (status.st_mode & (S_IWGRP | S_IWOTH)) == 0;
}

// Under sudo, HOME may be another user's, who would be left with a folder that they cannot use.
void create_in_own_folder(const std::string& path) {
    struct stat parent{};
    if (stat(path.substr(0, path.rfind('/') + 1).c_str(), &parent) == 0 &&
        (parent.st_uid == geteuid() || (parent.st_mode & S_ISVTX) != 0))
        mkdir(path.c_str(), S_IRWXU);
}

// Listing a crowded folder takes longer than a short run, so only some writers do.
bool is_turn_to_trim(const FileDescriptor& folder) {
    constexpr off_t kCrowded = 32 << 10;
    struct stat status{};
    return fstat(folder.get(), &status) == 0 && (status.st_size < kCrowded || getpid() % 61 == 0);
}

void trim(const FileDescriptor& folder) {
    struct File {
        std::pair<time_t, long> used_at;
        uint64_t bytes;
        std::string name;
    };
    const std::unique_ptr<DIR, int (*)(DIR*)> listing(fdopendir(openat(folder.get(), ".", O_RDONLY | O_CLOEXEC)),
                                                      closedir);
    if (!listing) return;
    std::vector<File> files;
    while (const dirent* entry = readdir(listing.get())) {
        struct stat status{};
        if (fstatat(folder.get(), entry->d_name, &status, AT_SYMLINK_NOFOLLOW) != 0 || !S_ISREG(status.st_mode))
            continue;
        files.push_back({{status.st_mtim.tv_sec, status.st_mtim.tv_nsec},
                         static_cast<uint64_t>(std::max(status.st_size, status.st_blocks * S_BLKSIZE)),
                         entry->d_name});
    }
    std::ranges::sort(files, std::greater(), &File::used_at);
    // The room that is left is for the writers who do not trim.
    constexpr uint64_t kMostKept = CacheFolder::kMostBytes / 10 * 9;
    for (uint64_t total = 0; const File& file : files) {
        total += file.bytes;
        if (total > kMostKept) unlinkat(folder.get(), file.name.c_str(), 0);
    }
}

}  // namespace

std::string digest(std::string_view bytes) {
    const XXH128_hash_t hash = XXH3_128bits(bytes.data(), bytes.size());
    std::string text;
    for (const uint64_t half : {hash.high64, hash.low64}) {
        for (unsigned shift = 0; shift < 64; shift += 4) text += "0123456789abcdef"[half >> shift & 15];
    }
    return text;
}

std::optional<CacheFolder> CacheFolder::find() {
    const auto variable = [](const char* name) {
        const char* value = std::getenv(name);
        return std::string(value != nullptr ? value : "");
    };
    if (variable("JITAWK_CACHE") == "off" || getauxval(AT_SECURE) != 0 || getuid() != geteuid() ||
        getgid() != getegid())
        return std::nullopt;
    if (variable("XDG_CACHE_HOME").starts_with('/')) return CacheFolder(variable("XDG_CACHE_HOME"));
    return variable("HOME").starts_with('/') ? std::optional(CacheFolder(variable("HOME") + "/.cache")) : std::nullopt;
}

FileDescriptor CacheFolder::open_folder() const {
    FileDescriptor folder = open_file(parent_ + "/jitawk", O_RDONLY | O_DIRECTORY | O_NOFOLLOW);
    return is_private(folder, S_IFDIR) ? std::move(folder) : FileDescriptor();
}

FileDescriptor CacheFolder::open_entry(const std::string& name, int access_mode) const {
    const FileDescriptor folder = open_folder();
    if (!folder.is_open()) return {};
    FileDescriptor file =
        above_standard(openat(folder.get(), name.c_str(), access_mode | O_CLOEXEC | O_NOFOLLOW | O_NONBLOCK));
    return is_private(file, S_IFREG) ? std::move(file) : FileDescriptor();
}

void CacheFolder::create() const {
    create_in_own_folder(parent_);
    create_in_own_folder(parent_ + "/jitawk");
}

// A file ends with a digest of its name and contents, so neither a damaged one nor another program's passes.
std::optional<std::string> CacheFolder::read(const std::string& name) const {
    const FileDescriptor file = open_entry(name, O_RDONLY);
    const off_t size = file.is_open() ? lseek(file.get(), 0, SEEK_END) : 0;
    if (size < static_cast<off_t>(kDigestSize) || size > static_cast<off_t>(kMostBytes)) return std::nullopt;
    std::string contents(static_cast<size_t>(size), '\0');
    if (pread(file.get(), contents.data(), contents.size(), 0) != size) return std::nullopt;
    const std::string stored = contents.substr(contents.size() - kDigestSize);
    contents.resize(contents.size() - kDigestSize);
    if (stored != digest(name + digest(contents))) return std::nullopt;
    futimens(file.get(), nullptr);
    return contents;
}

void CacheFolder::write(const std::string& name, std::string_view contents) const {
    create();
    const FileDescriptor folder = open_folder();
    if (!folder.is_open()) return;
    const std::string draft =
        concat(name, '.', digest({std::bit_cast<const char*>(getauxval(AT_RANDOM)), 16}), getpid());
    FileDescriptor file =
        above_standard(openat(folder.get(), draft.c_str(), O_WRONLY | O_CREAT | O_EXCL | O_CLOEXEC, S_IRUSR | S_IWUSR));
    if (!file.is_open()) return;
    if (write_all(file.get(), concat(contents, digest(name + digest(contents)))) != 0 || file.close() != 0 ||
        renameat(folder.get(), draft.c_str(), folder.get(), name.c_str()) != 0) {
        unlinkat(folder.get(), draft.c_str(), 0);
    }
    if (is_turn_to_trim(folder)) trim(folder);
}

void CacheFolder::remove(const std::string& name) const {
    if (const FileDescriptor folder = open_folder(); folder.is_open()) unlinkat(folder.get(), name.c_str(), 0);
}

// NFS gives an exclusive lock only through a descriptor that can write.
FileDescriptor CacheFolder::lock(const std::string& name) const {
    FileDescriptor file = open_entry(name, O_RDWR);
    const bool can_replace = access((parent_ + "/jitawk").c_str(), W_OK) == 0;
    return can_replace && flock(file.get(), LOCK_EX | LOCK_NB) == 0 ? std::move(file) : FileDescriptor();
}

}  // namespace jitawk
