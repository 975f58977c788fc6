#include "runtime/parallel/crew.h"

#include "runtime/parallel/file_ahead.h"
#include "runtime/parallel/snapshot.h"
#include "runtime/parallel/write_back.h"

namespace jitawk {
namespace {

size_t bytes_of(const Mail& mail) {
    size_t bytes = 0;
    for (const Batch& batch : mail.batches) bytes += batch.requests.size() + batch.texts.size();
    return bytes;
}

}  // namespace

Crew::Crew(Shift& shift, ChunkSupply& supply, std::span<HeapStock> stocks, std::function<bool()> should_restart)
    : shift_(shift),
      supply_(supply),
      stocks_(stocks),
      should_restart_(std::move(should_restart)),
      pool_(shift.serial.serial->pool),
      steps_(list_steps(shift)),
      conveyor_(*this, count_stations(), shift.threads),
      ring_(conveyor_.ring_size()),
      desks_(shift.threads),
      shards_(shift.shard_count() * shift.plan.cores.size()),
      shard_seconds_(shards_.size()),
      committer_(shift),
      most_held_bytes_(std::min((48 + desks_.size()) << 20, shift.spare_memory / 2)),
      counted_records_{shift.serial.record_number, shift.serial.file_record_number},
      truths_(ring_.size() + 2) {
    shift.first_given_up = &conveyor_.first_given_up();
    for (size_t index = 0; index < steps_.size(); ++index) {
        if (steps_[index].kind != Step::Kind::Core && steps_[index].kind != Step::Kind::Pack)
            last_step_with_text_ = index;
    }
}

std::vector<Crew::Step> Crew::list_steps(const Shift& shift) {
    using enum Step::Kind;
    const PlanImage& plan = shift.plan;
    std::vector<Step> steps{{Load}};
    if (plan.counts_records) steps.push_back({Count});
    steps.push_back({FirstPass});
    if (!shift.guessed.empty()) steps.push_back({Mend});
    for (size_t level = 0; level < plan.cores.size(); ++level) {
        steps.push_back({Core, level});
        if (level + 1 < plan.passes.size()) steps.push_back({LaterPass, level + 1});
    }
    if (plan.redirects_output || shift.serial.standard_output.is_compressed()) steps.push_back({Pack});
    return steps;
}

// Only shard 0 is needed where no family of the level has keys to cut it up by.
std::vector<size_t> Crew::count_stations() const {
    std::vector<size_t> stations;
    for (const Step step : steps_) {
        const auto is_cut_up = [&](const FamilyImage& family) {
            return family.level == step.number && !family.is_ordered;
        };
        const bool is_core = step.kind == Step::Kind::Core;
        stations.push_back(is_core && std::ranges::any_of(shift_.plan.families, is_cut_up) ? shift_.shard_count()
                           : is_core || step.kind == Step::Kind::Count || step.kind == Step::Kind::Mend ? 1
                                                                                                        : 0);
    }
    return stations;
}

const char* Crew::stack_limit(size_t thread) const {
    return thread == 0 ? shift_.serial.stack_limit
                       : static_cast<const char*>(__builtin_frame_address(0)) - Thread::kStackBytes / 2;
}

Crew::Outcome Crew::run(const std::string& guessed) {
    Context& serial = shift_.serial;
    guessed_before(0) = guessed;
    serial.regex_cache.free_leftovers();
    conveyor_.run(pool_);
    report_times();
    const uint64_t end = conveyor_.committed();
    for (const Desk& desk : desks_) {
        if (desk.worker) serial.regex_cache.keep_leftovers_of(desk.worker->context.regex_cache);
    }
    for (const LastValueImage& last : shift_.plan.last_values) outcome_.copied_bytes += own_text(serial, last.slot);
    const double before = pool_.all_seconds;
    if (stopped_at_ != end) outcome_.stop = {};
    write_back(shift_, shards_, end, desks_.size(), outcome_.stop.cause == Stop::Cause::EndOfSupply);
    serial.serial->statistics.shared_seconds += pool_.all_seconds - before;
    for (const std::unique_ptr<Shard>& shard : shards_) outcome_.copied_bytes += shard ? shard->copied_bytes() : 0;
    if (!shift_.guessed.empty() && guessed_before(end) != guessed) restore_variables(serial, guessed_before(end));
    give_back_input();
    return outcome_;
}

void Crew::give_back_input() {
    Buffer unused;
    for (uint64_t number = conveyor_.committed(); number < conveyor_.claimed() && supply_.needs_text(); ++number)
        unused.append(chunk_at(number).text());
    supply_.give_back(std::move(unused));
}

// Of the shards, the one with the most work that cannot be shared out sets the limit.
void Crew::report_times() {
    Statistics& statistics = shift_.serial.serial->statistics;
    for (const Desk& desk : desks_) {
        statistics.ordered_seconds += desk.ordered_seconds;
        statistics.shared_seconds += desk.shared_seconds;
    }
    double ordered = 0;
    for (size_t number = 0; number < shards_.size(); ++number) {
        if (shards_[number]) ordered = std::max(ordered, shard_seconds_[number] * shards_[number]->commonest_share());
        statistics.shared_seconds += shard_seconds_[number];
    }
    statistics.ordered_seconds += ordered;
    statistics.shared_seconds -= ordered;
}

bool Crew::stop_at(uint64_t number, Stop stop) {
    const std::lock_guard lock(stop_mutex_);
    if (number < stopped_at_) {
        stopped_at_ = number;
        outcome_.stop = stop;
    }
    conveyor_.give_up_from(number);
    return false;
}

void Crew::hold(Chunk& chunk, size_t bytes) {
    chunk.held_bytes += bytes;
    held_bytes_ += bytes;
}

// One thread at a time takes, and only the main thread frees.
Crew::Place& Crew::take_free_place() {
    Place* place = free_places_;
    while (place != nullptr && !free_places_.compare_exchange_weak(place, place->next_free)) {}
    return place != nullptr ? *place : places_.emplace_back();
}

void Crew::free_place(Place& place) {
    for (place.next_free = free_places_; !free_places_.compare_exchange_weak(place.next_free, &place);) {}
}

Conveyor::Claim Crew::claim(uint64_t number, size_t thread) {
    if (held_bytes_ > most_held_bytes_) return Conveyor::Claim::NotYet;
    Desk& desk = desks_[thread];
    const Stopwatch stopwatch(pool_.is_timed ? &desk.ordered_seconds : nullptr);
    Chunk& chunk = (ring_[number % ring_.size()] = &take_free_place())->chunk;
    chunk.number = number;
    if (!desk.spare_texts.empty()) {
        desk.spare_texts.back().swap_with(chunk);
        desk.spare_texts.pop_back();
    }
    if (!supply_.claim(chunk, search_of(thread))) return Conveyor::Claim::Never;
    if (chunk.file) hold(chunk, chunk.file->expected_part_bytes());
    return Conveyor::Claim::Made;
}

void Crew::put_text_away(Chunk& chunk, size_t thread) {
    const size_t most_spare = desks_.size() <= 8 ? 2 : 1;
    std::vector<Text>& spare = desks_[thread].spare_texts;
    if (chunk.bytes.capacity() > kLongestSharedRecord) {
        Text().swap_with(chunk);
    } else if (spare.size() < most_spare) {
        spare.emplace_back().swap_with(chunk);
    }
}

bool Crew::work(Conveyor::Task task) {
    using enum Step::Kind;
    const Step::Kind kind = steps_[task.step].kind;
    Desk& desk = desks_[task.thread];

    const Stopwatch stopwatch(!pool_.is_timed || kind == Core ? nullptr
                              : kind == Count || kind == Mend ? &desk.ordered_seconds
                                                              : &desk.shared_seconds);
    Chunk& chunk = chunk_at(task.chunk);
    if (!do_step(chunk, task)) return false;
    if (task.step == last_step_with_text_ && !supply_.needs_text()) put_text_away(chunk, task.thread);
    return true;
}

bool Crew::do_step(Chunk& chunk, Conveyor::Task task) {
    const Step step = steps_[task.step];
    switch (step.kind) {
    case Step::Kind::Load:
        return supply_.load(chunk, search_of(task.thread)) || stop_at(chunk.number, {Stop::Cause::Input});
    case Step::Kind::Count: count(chunk); return true;
    case Step::Kind::FirstPass: return run_first_pass(chunk, task.thread);
    case Step::Kind::Mend: return mend(chunk, task.thread);
    case Step::Kind::Core: return run_core(chunk, step.number, task);
    case Step::Kind::LaterPass: return run_later_pass(chunk, step.number, task.thread);
    case Step::Kind::Pack:
        return goes_on(chunk, use_worker(task.thread, [&](Worker& worker) { return worker.pack(chunk); }));
    }
    return false;
}

void Crew::count(Chunk& chunk) {
    if (chunk.file && chunk.part == 0) counted_records_.in_file = 0;
    const auto count = static_cast<int64_t>(chunk.line_ends);
    chunk.before = std::exchange(counted_records_, {counted_records_.all + count, counted_records_.in_file + count});
}

// Each thread makes its own worker, so that the allocator keeps their memory apart.
Worker& Crew::worker_of(size_t thread) {
    std::unique_ptr<Worker>& worker = desks_[thread].worker;
    if (!worker) worker = std::make_unique<Worker>(shift_, stack_limit(thread));
    return *worker;
}

const SeparatorSearch* Crew::search_of(size_t thread) {
    if (shift_.model.record_separator.is_indexed()) return nullptr;
    const std::optional<SeparatorSearch>& search = worker_of(thread).search;
    return search ? &*search : nullptr;
}

std::optional<Stop> Crew::use_worker(size_t thread, const std::function<bool(Worker&)>& use) {
    return use(worker_of(thread)) ? std::nullopt : std::optional(std::exchange(desks_[thread].worker, nullptr)->stop);
}

bool Crew::run_first_pass(Chunk& chunk, size_t thread) {
    const uint64_t known = mended_;
    const std::optional<Stop> failure =
        use_worker(thread, [&](Worker& worker) { return worker.run_first_pass(chunk, guessed_before(known)); });
    hold(chunk, (chunk.file ? 0 : chunk.size) + chunk.product.output.text.size() + bytes_of(chunk.product.mail));
    // A run from a wrong guess may fail where the true one does not. One that never ends costs too much to risk again.
    const bool may_be_mended =
        !shift_.guessed.empty() && known < chunk.number && failure && failure->cause != Stop::Cause::Stuck;
    return may_be_mended || goes_on(chunk, failure);
}

bool Crew::run_later_pass(Chunk& chunk, size_t pass, size_t thread) {
    const std::string& truth = guessed_before(shift_.guessed.empty() ? 0 : chunk.number);
    if (!goes_on(chunk, use_worker(thread, [&](Worker& worker) { return worker.run_later_pass(chunk, pass, truth); })))
        return false;
    if (pass == shift_.plan.printing_pass) hold(chunk, chunk.product.output.text.size());
    if (pass < shift_.plan.cores.size()) hold(chunk, bytes_of(chunk.mail_of(pass)));
    return true;
}

bool Crew::mend(Chunk& chunk, size_t thread) {
    const std::string& truth = guessed_before(chunk.number);
    const bool is_right = chunk.has_product && chunk.product.checkpoints.front().guessed == truth;
    if (!is_right && !goes_on(chunk, use_worker(thread, [&](Worker& worker) { return worker.mend(chunk, truth); })))
        return false;
    guessed_before(chunk.number + 1) = chunk.product.guessed_at_end;
    mended_ = chunk.number + 1;
    // One change to a variable that is seldom written spoils the guesses of all the chunks under way.
    doubt_ = is_right || chunk.has_mended_start ? std::max(doubt_ - 0.5, 0.0) : doubt_ + 1;
    if (doubt_ > static_cast<double>(ring_.size())) stop_at(chunk.number + 1, {Stop::Cause::WrongGuesses});
    return true;
}

bool Crew::run_core(Chunk& chunk, size_t level, Conveyor::Task task) {
    const auto has_requests = [&](const Mail* mail) {
        return mail != nullptr && !mail->batches[task.station].requests.empty();
    };
    if (!has_requests(chunk.mail_of_start(level)) && !has_requests(&chunk.mail_of(level))) return true;
    const size_t index = level * shift_.shard_count() + task.station;
    std::unique_ptr<Shard>& shard = shards_[index];
    if (!shard) shard = std::make_unique<Shard>(shift_, level, task.station, stocks_[index]);
    shard->count_keys(chunk.mail_of(level).batches[task.station]);
    const Stopwatch stopwatch(pool_.is_timed ? &shard_seconds_[index] : nullptr);
    if (!shard->run(chunk, conveyor_.committed(), stack_limit(task.thread))) return stop_at(chunk.number, shard->stop);
    if (shard->is_wasteful()) stop_at(chunk.number + 1, {Stop::Cause::Housekeeping});
    return true;
}

bool Crew::commit(uint64_t number) {
    constexpr size_t kMostKeptBytes = size_t{4} << 20;
    Statistics& statistics = shift_.serial.serial->statistics;
    const double before = desks_[0].ordered_seconds;
    Chunk& chunk = chunk_at(number);
    {
        const Stopwatch stopwatch(pool_.is_timed ? &desks_[0].ordered_seconds : nullptr);
        if (const std::optional<Stop> objection = committer_.find_objection(chunk)) return stop_at(number, *objection);
        if (!supply_.accept(chunk)) return stop_at(number, {Stop::Cause::Input});
        committer_.commit(chunk);
    }
    statistics.commit_seconds += desks_[0].ordered_seconds - before;
    statistics.parallel_records += chunk.record_count;
    outcome_.bytes += chunk.size;
    const size_t held = std::exchange(chunk.held_bytes, 0);
    chunk.file.reset();
    if (held > kMostKeptBytes) chunk = {};
    free_place(*ring_[number % ring_.size()]);
    held_bytes_ -= held;
    if (should_restart_()) stop_at(number + 1, {Stop::Cause::Housekeeping});
    return true;
}

}  // namespace jitawk
