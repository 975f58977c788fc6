#include "runtime/io/file_lists.h"

#include <fts.h>
#include <sys/stat.h>

#include <cerrno>

#include "runtime/support/file.h"
#include "runtime/support/strings.h"
#include "runtime/text/encoding.h"

namespace jitawk {
namespace {

// Such a path would be taken for an assignment.
std::string as_operand(std::string_view path) { return concat(assigned_name(path) ? "./" : "", path); }

// One name a line; or between NULs, as find -print0 writes them.
std::vector<std::string> read_file_list(const std::string& path, Reporter& reporter) {
    const std::optional<std::string> text = read_whole_file(path);
    if (!text) reporter.fail(concat("cannot read ", in_quotes(path), ": ", error_text(errno)));
    std::string_view rest = *text;
    if (rest.starts_with(kByteOrderMark)) rest.remove_prefix(kByteOrderMark.size());
    const std::string_view ends = contains(rest, '\0') ? std::string_view("\0", 1) : "\r\n";
    std::vector<std::string> names;
    while (!rest.empty()) {
        const std::string_view name = rest.substr(0, rest.find_first_of(ends));
        if (!name.empty()) names.push_back(as_operand(name));
        rest.remove_prefix(std::min(name.size() + 1, rest.size()));
    }
    return names;
}

// Names that begin with a dot or an underscore are a job's own notes, such as _SUCCESS.
void add_files_in(std::string folder, std::vector<std::string>& files, Reporter& reporter) {
    const auto by_name = [](const FTSENT** one, const FTSENT** other) {
        return std::strcmp((*one)->fts_name, (*other)->fts_name);
    };
    const std::array<char*, 2> roots{folder.data(), nullptr};
    const std::unique_ptr<FTS, int (*)(FTS*)> walk(fts_open(roots.data(), FTS_LOGICAL | FTS_NOCHDIR, by_name),
                                                   fts_close);
    if (!walk) reporter.fail(concat("cannot read ", in_quotes(folder), ": ", error_text(errno)));
    while (FTSENT* entry = fts_read(walk.get())) {
        const int kind = entry->fts_info;
        if (entry->fts_level > 0 && contains("._", entry->fts_name[0])) {
            fts_set(walk.get(), entry, FTS_SKIP);
        } else if (kind == FTS_DNR || kind == FTS_ERR || kind == FTS_DC) {
            reporter.fail(concat("cannot read ", in_quotes(entry->fts_path), ": ",
                                 error_text(kind == FTS_DC ? ELOOP : entry->fts_errno)));
        } else if (kind != FTS_D && kind != FTS_DP) {
            files.push_back(as_operand(entry->fts_path));
        }
    }
}

bool is_folder(const std::string& path) {
    struct stat status{};
    return stat(path.c_str(), &status) == 0 && S_ISDIR(status.st_mode);
}

}  // namespace

std::vector<std::string> expand_operands(std::span<const std::string> operands, const RunOptions& options,
                                         Reporter& reporter) {
    std::vector<std::string> named(operands.begin(), operands.end());
    if (!options.file_list.empty())
        std::ranges::move(read_file_list(options.file_list, reporter), std::back_inserter(named));
    std::vector<std::string> expanded;
    for (const std::string& name : named) {
        if (options.is_recursive && is_folder(name)) {
            add_files_in(name, expanded, reporter);
        } else {
            expanded.push_back(name);
        }
    }
    // With no file to read, awk would turn to standard input.
    const auto is_file = [](const std::string& name) { return !name.empty() && !assigned_name(name); };
    if ((!options.file_list.empty() || expanded != named) && std::ranges::none_of(expanded, is_file))
        expanded.emplace_back("/dev/null");
    return expanded;
}

}  // namespace jitawk
