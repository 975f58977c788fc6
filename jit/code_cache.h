// Keeps a program's compiled code from run to run. It has up to two files, named by a digest of all that the code
// depends on.
//
// A hot run leaves a *history*: what it ran, for how long, and the code that it made. The next run maps that
// code in. Once the runs have taken long enough together, one of them also starts a detached builder, which compiles
// all that they found hot, and replaces the history by the *finished* entry. A run that then still
// interprets much leaves a new history, and so on.
#pragma once

#include "jit/cache_folder.h"
#include "jit/compiler.h"

namespace jitawk {

struct CompiledBatch {
    static void list_members(auto& self, auto& archive) { archive(self.regions, self.object); }

    std::vector<ir::Region> regions;
    std::string object;
};

class CodeCache {
public:
    CodeCache(CacheFolder folder, const ir::Module& module, const CodeOptions& options);

    // In the order to install them.
    std::vector<CompiledBatch> load();
    // By unit, what earlier runs have seen; or empty.
    const std::vector<ir::Coverage>& coverage() const { return entry_.coverage; }
    void build_if_due();

    struct Run {
        double seconds;
        double saving;  // That more compiled code would have made.
        std::vector<ir::Coverage> coverage;
        std::vector<CompiledBatch> batches;
    };
    void remember(Run run);
    // Instead of that: compiles all that has run, before it returns.
    void fill(const std::vector<ir::Coverage>& coverage);

private:
    struct Entry {
        static void list_members(auto& self, auto& archive) { archive(self.seconds, self.coverage, self.batches); }

        double seconds = 0;
        std::vector<ir::Coverage> coverage;
        std::vector<CompiledBatch> batches;
    };

    bool add_coverage(const std::vector<ir::Coverage>& coverage);
    bool is_due() const;
    void build() const;

    CacheFolder folder_;
    const ir::Module& module_;
    const CodeOptions& options_;
    std::string history_name_;
    std::string finished_name_;
    Entry entry_;  // The history if there is one. Its batches are its own alone.
    bool has_history_ = false;
    bool has_finished_ = false;
};

// What is worth compiling for later runs, of which these are typical.
std::vector<ir::Region> lasting_regions(const ir::Module& module, std::span<const ir::Coverage> coverage);

}  // namespace jitawk
