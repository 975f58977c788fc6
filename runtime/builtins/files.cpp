#include <fnmatch.h>
#include <fts.h>
#include <sys/stat.h>
#include <sys/statvfs.h>
#include <sys/sysmacros.h>
#include <unistd.h>

#include <cerrno>
#include <climits>

#include "runtime/builtins/functions.h"
#include "runtime/state/commands.h"
#include "runtime/state/in_place.h"
#include "runtime/value/key_list.h"

namespace jitawk::builtin {
namespace {

struct FileType {
    mode_t bits;
    char letter;
    std::string_view name;
};

constexpr FileType kFileTypes[] = {{S_IFREG, '-', "file"},     {S_IFDIR, 'd', "directory"}, {S_IFLNK, 'l', "symlink"},
                                   {S_IFBLK, 'b', "blockdev"}, {S_IFCHR, 'c', "chardev"},   {S_IFIFO, 'p', "fifo"},
                                   {S_IFSOCK, 's', "socket"},  {0, '?', "unknown"}};

const FileType& type_of(mode_t mode) {
    return *std::ranges::find_if(kFileTypes,
                                 [&](const FileType& type) { return type.bits == (mode & S_IFMT) || type.bits == 0; });
}

std::string readable_mode(mode_t mode) {
    std::string text{type_of(mode).letter};
    for (unsigned bit = 0; bit < 9; ++bit) text += (mode & 0400U >> bit) != 0 ? "rwx"[bit % 3] : '-';
    for (unsigned group = 0; group < 3; ++group) {
        char& execute = text[3 + 3 * group];
        if ((mode & 04000U >> group) != 0) execute = (execute == 'x' ? "sst" : "SST")[group];
    }
    return text;
}

void set_numbers(Array& array, std::initializer_list<std::pair<std::string_view, Value>> entries) {
    for (const auto& [name, value] : entries) array.set(name, value);
}

void describe_file(Array& array, std::string_view name, const char* path, const struct stat& status) {
    array.set("name", name, Kind::Input);
    set_numbers(array, {{"dev", number(status.st_dev)},
                        {"ino", number(status.st_ino)},
                        {"mode", number(status.st_mode)},
                        {"nlink", number(status.st_nlink)},
                        {"uid", number(status.st_uid)},
                        {"gid", number(status.st_gid)},
                        {"size", number(status.st_size)},
                        {"blocks", number(status.st_blocks)},
                        {"atime", number(status.st_atime)},
                        {"mtime", number(status.st_mtime)},
                        {"ctime", number(status.st_ctime)},
                        {"blksize", number(status.st_blksize)},
                        {"devbsize", number(S_BLKSIZE)}});
    if (S_ISBLK(status.st_mode) || S_ISCHR(status.st_mode)) {
        set_numbers(array, {{"rdev", number(status.st_rdev)},
                            {"major", number(major(status.st_rdev))},
                            {"minor", number(minor(status.st_rdev))}});
    }
    array.set("pmode", readable_mode(status.st_mode));
    array.set("type", type_of(status.st_mode).name);
    std::array<char, PATH_MAX> target{};
    if (S_ISLNK(status.st_mode) && readlink(path, target.data(), target.size() - 1) >= 0)
        array.set("linkval", target.data());
}

void describe_entry(Array& array, const FTSENT& entry) {
    array.set("path", entry.fts_path, Kind::Input);
    if (entry.fts_info != FTS_NS)
        describe_file(array.make_subarray("stat"), entry.fts_name, entry.fts_accpath, *entry.fts_statp);
    if (entry.fts_errno != 0) array.set("error", error_text(entry.fts_errno));
}

// Returns whether every file could be examined.
bool walk(FTS& tree, Array& result) {
    std::vector<Array*> folders{&result};
    bool is_complete = true;
    while (const FTSENT* entry = fts_read(&tree)) {
        if (entry->fts_info == FTS_DP || (entry->fts_info == FTS_DOT && entry->fts_namelen == 1)) continue;
        is_complete &= entry->fts_errno == 0;
        folders.resize(static_cast<size_t>(entry->fts_level) + 1);
        Array& array = folders.back()->make_subarray(entry->fts_level == 0 ? entry->fts_path : entry->fts_name);
        if (entry->fts_info == FTS_D) folders.push_back(&array);
        describe_entry(entry->fts_info == FTS_D ? array.make_subarray(".") : array, *entry);
    }
    return is_complete;
}

}  // namespace

Value close(Context& context, Arguments arguments) {
    Streams::Ends ends = Streams::Ends::Both;
    if (arguments.size() > 1) {
        const std::string which = to_string(context.conversions, arguments[1]);
        ends = equal_ignoring_ascii_case(which, "to") ? Streams::Ends::To : Streams::Ends::From;
        if (ends == Streams::Ends::From && !equal_ignoring_ascii_case(which, "from"))
            context.fail(R"(the second argument of close must be "to" or "from")");
    }
    return number(context.streams.close(to_string(context.conversions, arguments[0]), ends));
}

Value fflush(Context& context, Arguments arguments) {
    const std::string name = arguments.empty() ? "" : to_string(context.conversions, arguments[0]);
    return number(!name.empty() ? context.streams.flush(name) : context.streams.flush_all() ? 0 : -1);
}

Value system(Context& context, Arguments arguments) {
    return number(run_command(context, to_string(context.conversions, arguments[0])));
}

Value readfile(Context& context, Arguments arguments) {
    const std::string path = to_string(context.conversions, arguments[0]);
    const std::optional<std::string> text = read_whole_file(path == "-" ? "./-" : path);
    set_errno(context, text ? 0 : errno);
    return text ? context.heap.copy(*text) : Text::empty();
}

Value chdir(Context& context, Arguments arguments) {
    context.streams.fix_paths();
    return ::chdir(to_string(context.conversions, arguments[0]).c_str()) == 0 ? number(0) : failure(context, errno);
}

Value stat(Context& context, Arguments arguments) {
    const std::string path = to_string(context.conversions, arguments[0]);
    Array& result = output_array(context, arguments[1]);
    result.clear();
    struct stat status{};
    if ((arguments.size() > 2 ? ::stat : ::lstat)(path.c_str(), &status) != 0) return failure(context, errno);
    describe_file(result, path, path.c_str(), status);
    return number(0);
}

Value statvfs(Context& context, Arguments arguments) {
    const std::string path = to_string(context.conversions, arguments[0]);
    Array& result = output_array(context, arguments[1]);
    result.clear();
    struct statvfs status{};
    if (::statvfs(path.c_str(), &status) != 0) return failure(context, errno);
    set_numbers(result, {{"bsize", number(status.f_bsize)},
                         {"frsize", number(status.f_frsize)},
                         {"blocks", number(status.f_blocks)},
                         {"bfree", number(status.f_bfree)},
                         {"bavail", number(status.f_bavail)},
                         {"files", number(status.f_files)},
                         {"ffree", number(status.f_ffree)},
                         {"favail", number(status.f_favail)},
                         {"fsid", number(status.f_fsid)},
                         {"flag", number(status.f_flag)},
                         {"namemax", number(status.f_namemax)}});
    return number(0);
}

Value fts(Context& context, Arguments arguments) {
    std::vector<std::string> paths;
    const KeyList keys(context.heap, array_of(arguments[0]));
    for (const Key key : keys.keys()) {
        const Value path = array_of(arguments[0]).get(key);
        if (path.kind() < Kind::Array) paths.push_back(to_string(context.conversions, path));
    }
    std::vector<char*> pointers(paths.size() + 1);
    std::ranges::transform(paths, pointers.begin(), [](std::string& path) { return path.data(); });
    const auto flags = static_cast<int>(to_index(to_number(context.conversions, arguments[1])));
    Array& result = output_array(context, arguments[2]);
    result.clear();
    if (((flags & FTS_LOGICAL) != 0) == ((flags & FTS_PHYSICAL) != 0)) return failure(context, EINVAL);
    const std::unique_ptr<FTS, int (*)(FTS*)> tree(fts_open(pointers.data(), flags | FTS_NOCHDIR, nullptr), fts_close);
    if (!tree) return failure(context, errno);
    return number(walk(*tree, result) ? 0 : -1);
}

Value fnmatch(Context& context, Arguments arguments) {
    return number(::fnmatch(to_string(context.conversions, arguments[0]).c_str(),
                            to_string(context.conversions, arguments[1]).c_str(),
                            static_cast<int>(to_index(to_number(context.conversions, arguments[2])))));
}

Value begin_in_place(Context& context, Arguments arguments) {
    return number(InPlaceEdit::begin(context, to_string(context.conversions, arguments[0]),
                                     to_string(context.conversions, arguments[1]))
                      ? 0
                      : -1);
}

Value end_in_place(Context& context, Arguments) {
    if (context.serial->in_place_edit) context.serial->in_place_edit->finish(context);
    return number(0);
}

}  // namespace jitawk::builtin
