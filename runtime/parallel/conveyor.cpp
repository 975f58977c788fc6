#include "runtime/parallel/conveyor.h"

#include <algorithm>
#include <numeric>

#include "runtime/support/cpu_count.h"

namespace jitawk {
namespace {

bool try_taking(std::atomic<uint64_t>& word, uint64_t seen) {
    return seen % 2 == 0 && word.compare_exchange_strong(seen, seen + 1);
}

}  // namespace

void Conveyor::Bell::ring(bool wakes_all) {
    if (sleepers == 0) return;
    ++rings;
    wakes_all ? rings.notify_all() : rings.notify_one();
}

Conveyor::Conveyor(Line& line, const std::vector<size_t>& stations, size_t threads)
    : line_(line),
      station_counts_(stations),
      threads_(threads),
      cpus_(usable_cpu_count()),
      ring_(threads + threads / 2 + 7),
      stations_(std::reduce(stations.begin(), stations.end())) {
    auto station = stations_.begin();
    for (size_t step = 0; step < stations.size(); ++step) {
        for (size_t number = 0; number < stations[step]; ++number, ++station) {
            station->step = step;
            station->number = number;
        }
    }
}

void Conveyor::run(ThreadPool& pool) {
    pool.run(threads_, [this](size_t thread) { serve(thread); });
}

void Conveyor::give_up_from(uint64_t chunk) {
    for (uint64_t first = first_given_up_; chunk < first && !first_given_up_.compare_exchange_weak(first, chunk);) {}
    main_bell_.ring();
}

// A lone station is everyone's, since all chunks wait for it. Others are dealt out from the last thread down.
void Conveyor::serve(size_t thread) {
    Hand hand{thread};
    for (Station& station : stations_) {
        if (station_counts_[station.step] == 1 || station.number % threads_ == threads_ - 1 - thread)
            hand.stations.push_back(&station);
    }
    while (!is_over()) {
        if (!do_own_work(hand)) rest(hand);
    }
    if (thread == 0) others_bell_.ring(true);
}

// Going to sleep and waking take longer than most waits.
void Conveyor::rest(Hand& hand) {
    using Clock = std::chrono::steady_clock;
    const Clock::time_point patience = Clock::now() + std::chrono::microseconds(200);
    while (threads_ <= cpus_ && Clock::now() < patience) {
        if (is_over() || do_any_work(hand)) return;
    }
    if (do_any_work(hand)) return;
    Bell& bell = hand.thread == 0 ? main_bell_ : others_bell_;
    const uint32_t rings = bell.rings;
    ++bell.sleepers;
    // Whoever makes work from here on rings the bell.
    if (!is_over() && !do_any_work(hand)) bell.rings.wait(rings);
    --bell.sleepers;
}

// With no CPU free, a thread that woke would only push aside one that others are waiting for.
void Conveyor::call_for_help() {
    if (threads_ - others_bell_.sleepers - main_bell_.sleepers < cpus_) others_bell_.ring();
}

bool Conveyor::do_own_work(Hand& hand) {
    bool has_worked = hand.thread == 0 && commit();
    for (Station* station : hand.stations) has_worked |= tend(*station, hand.thread);
    const uint64_t first = committed();
    std::erase_if(hand.chunks, [&](uint64_t chunk) { return chunk < first; });
    return has_worked || std::ranges::any_of(hand.chunks, [&](uint64_t chunk) { return carry(chunk, hand.thread); }) ||
           (threads_ > cpus_ && help_others(hand.thread)) || claim(hand);
}

bool Conveyor::do_any_work(Hand& hand) { return do_own_work(hand) || help_others(hand.thread); }

bool Conveyor::help_others(size_t thread) {
    for (uint64_t chunk = committed(), end = claimed(); chunk < end; ++chunk) {
        if (carry(chunk, thread)) return true;
    }
    bool has_worked = false;
    for (size_t turn = 0; turn < stations_.size(); ++turn)
        has_worked |= tend(stations_[(thread + turn) % stations_.size()], thread);
    return has_worked;
}

bool Conveyor::commit() {
    const uint64_t first = committed();
    for (uint64_t chunk = first;; ++chunk) {
        if (chunk >= first_given_up_ || slot_of(chunk).place != place_of(chunk, station_counts_.size()))
            return chunk > first;
        if (!line_.commit(chunk)) {
            give_up_from(chunk);
            return true;
        }
        committed_ = chunk + 1;
        // If chunks come slowly, the threads that are awake may be waiting for input.
        const auto now = std::chrono::steady_clock::now();
        now - std::exchange(last_commit_, now) > std::chrono::milliseconds(5) ? others_bell_.ring() : call_for_help();
    }
}

bool Conveyor::claim(Hand& hand) {
    const uint64_t seen = next_claim_;
    const uint64_t chunk = seen / 2;
    if (chunk >= first_given_up_ || chunk >= committed_ + ring_.size() || !try_taking(next_claim_, seen)) return false;
    const Claim outcome = line_.claim(chunk, hand.thread);
    if (outcome == Claim::Never) give_up_from(chunk);
    next_claim_ = outcome == Claim::Made ? seen + 2 : seen;
    if (outcome != Claim::Made) return false;
    call_for_help();
    hand.chunks.push_back(chunk);
    do_free_steps({chunk, 0, 0, hand.thread});
    return true;
}

bool Conveyor::tend(Station& station, size_t thread) {
    for (bool has_worked = false;; has_worked = true) {
        const uint64_t seen = station.next;
        const uint64_t chunk = seen / 2;
        Slot& slot = slot_of(chunk);
        if (slot.place != place_of(chunk, station.step) || chunk >= first_given_up_ || !try_taking(station.next, seen))
            return has_worked;
        if (!line_.work({chunk, station.step, station.number, thread})) give_up_from(chunk);
        station.next = seen + 2;
        if (--slot.stations_left == 0) move_to(chunk, station.step + 1);
    }
}

bool Conveyor::carry(uint64_t chunk, size_t thread) {
    Slot& slot = slot_of(chunk);
    const uint64_t seen = slot.place;
    const size_t step = (seen - place_of(chunk, 0)) / 2;
    if (!is_free(step) || chunk >= first_given_up_ || !try_taking(slot.place, seen)) return false;
    do_free_steps({chunk, step, 0, thread});
    return true;
}

void Conveyor::do_free_steps(Task task) {
    for (; is_free(task.step); ++task.step) {
        if (!line_.work(task)) return give_up_from(task.chunk);
    }
    move_to(task.chunk, task.step);
}

void Conveyor::move_to(uint64_t chunk, size_t step) {
    Slot& slot = slot_of(chunk);
    if (step < station_counts_.size()) slot.stations_left = station_counts_[step];
    slot.place = place_of(chunk, step);
    if (step < station_counts_.size()) call_for_help();
    if (threads_ <= cpus_ || step == station_counts_.size()) main_bell_.ring();
}

}  // namespace jitawk
