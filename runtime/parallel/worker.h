// Runs the passes of the main rules on chunks.
//
// The first pass needs the guessed variables as the chunk before leaves them, which is not known yet. So it starts from
// their last known values, and takes a checkpoint after 2, 4, 8... records. Later, and in order, the true run goes into
// the chunk until it agrees with a checkpoint. From there on the two are the same, so the rest is adopted.
#pragma once

#include "runtime/parallel/chunk.h"
#include "runtime/parallel/mailbox.h"
#include "runtime/parallel/runner.h"
#include "runtime/parallel/separator_search.h"

namespace jitawk {

class Worker final : public Runner {
public:
    Worker(const Shift& shift, const char* stack_limit);
    Worker(const Worker&) = delete;
    Worker& operator=(const Worker&) = delete;
    ~Worker() = default;

    static Worker& of(Context& context) { return static_cast<Worker&>(*context.worker); }

    // Each takes the guessed variables at the chunk's start. After one returns false, the worker is of no more use.
    bool run_first_pass(Chunk& chunk, const std::string& guess);
    bool mend(Chunk& chunk, const std::string& truth);
    bool run_later_pass(Chunk& chunk, size_t pass, const std::string& truth);

    // Compresses what is meant for compressed streams.
    bool pack(Chunk& chunk);

    void direct_output(Redirection how, std::string_view name);
    void check_request_count() {
        if (outbox.count() >= RequestHeader::kMostRequests) [[unlikely]]
            abandon_chunk();
    }

    std::optional<SeparatorSearch> search;  // Unless RS is one byte.
    Outbox outbox;
    std::vector<Inbox> inboxes;  // By transaction.
    double added = 0;            // As in Product.

private:
    // A chunk that makes more output than this is run serially, which keeps memory bounded.
    static constexpr size_t kMostOutput = size_t{16} << 20;

    bool run(Chunk& chunk, const std::string& guessed, bool is_speculative, const std::function<void()>& work);
    void enter(const Chunk& chunk);
    void run_rules(size_t pass, size_t lines);
    void begin_product(Product& product);
    void add_checkpoint(Product& product, size_t lines);
    void end_product(Product& product);
    void end_chunk(Chunk& chunk);
    void save_guessed(std::string& bytes);
    void take_residue(Residue& residue);
    void begin_output(Printout& output);
    void pack(Printout& output);

    const char* stack_limit_;
    const Chunk* chunk_ = nullptr;
    Printout* output_ = nullptr;
    size_t segment_bytes_ = 0;
};

}  // namespace jitawk
