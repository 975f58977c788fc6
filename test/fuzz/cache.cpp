// A cache entry is trusted once its digest is right, so no other file may be taken for one.
#include <fcntl.h>
#include <unistd.h>

#include <filesystem>

#include "jit/cache_folder.h"
#include "test/fuzz/fuzz.h"

namespace jitawk::fuzz {
namespace {

struct Scratch {
    Scratch() {
        require(mkdtemp(path.data()) != nullptr);
        setenv("XDG_CACHE_HOME", path.c_str(), 1);
        unsetenv("JITAWK_CACHE");
    }
    ~Scratch() { std::filesystem::remove_all(path); }

    std::string path = std::filesystem::temp_directory_path() / "jitawk-fuzz-XXXXXX";
};

}  // namespace

// The input is an entry's contents, and its first bytes also say where to damage the file.
void test_one(std::string_view input) {
    static const Scratch scratch;
    const std::optional<CacheFolder> folder = CacheFolder::find();
    if (!folder) std::abort();
    // Under a fixed name, the fuzzer learns the right digest from the comparison, and makes an entry that is whole.
    const std::string name = digest(input);
    const std::string path = scratch.path + "/jitawk/" + name;
    const auto read_as_entry = [&](std::string_view bytes) {
        require(write_all(open_file(path, O_WRONLY | O_TRUNC).get(), bytes) == 0);
        return folder->read(name);
    };
    folder->write(name, input);
    require(folder->read(name) == input);
    const std::string whole = read_whole_file(path).value_or("");
    require(!read_as_entry(input));
    if (input.size() < 3) return folder->remove(name);
    const size_t place = load<uint16_t>(input.data()) % whole.size();
    std::string changed = whole;
    changed[place] = input[2];
    require(read_as_entry(changed).has_value() == (changed == whole));
    require(!read_as_entry(whole.substr(0, place)));
    require(!read_as_entry(whole + std::string(input)));
    require(read_as_entry(whole).has_value() && link(path.c_str(), (path + "2").c_str()) == 0);
    require(!folder->read(name + "2"));
    folder->remove(name + "2");
    folder->remove(name);
}

}  // namespace jitawk::fuzz
