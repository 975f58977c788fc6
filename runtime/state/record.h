// $0 and its fields.
//
// Fields are views of the text as it was read, found only when first asked for and only as far
// as the program looks. Assigned fields sit beside them, and $0 is rebuilt only when it is read.
#pragma once

#include "runtime/io/field_index.h"
#include "runtime/state/json_record.h"
#include "runtime/support/bounds.h"
#include "runtime/support/buffer.h"
#include "runtime/value/heap.h"

namespace jitawk {

class Context;

class Record final : public Borrower {
public:
    static constexpr int64_t kMostFields = 100'000'000;

    Record(Heap& heap, uint32_t field_limit)
        : indexed_state_(field_limit == 0 ? kCounted : kSplit | kComplete),
          ready_mask_(field_limit == 0 ? 0 : ~size_t{0}),
          field_limit_(std::max(field_limit, 1U)),
          index_(field_limit == 0),
          heap_(heap) {}
    Record(const Record&) = delete;
    Record& operator=(const Record&) = delete;
    ~Record();

    // The text is borrowed until the next record, or until detach().
    void borrow(std::string_view text) {
        checks::note(ir::kChangesRecord);
        text_ = Text::view_of(text, Kind::Input);
        ready_count_ = 0;
        state_ = 0;
    }
    // The window's next record, with its fields if they are indexed.
    void take_from(RecordWindow& window) {
        if (!window.has_indexed_fields()) return borrow(window.take());
        checks::note(ir::kChangesRecord);
        const FieldIndex::Fields fields = index_.next_fields(window);
        text_ = Text::view_of(window.take(), Kind::Input);
        field_count_ = text_.size() == 0 ? 0 : fields.count;
        ready_count_ = field_count_ & ready_mask_;
        state_ = indexed_state_;
        field_text_ = window.data;
        bounds_ = fields.bounds;
    }
    void detach() override;

    // Under --jsonl. `names` is FIELDS, if the program uses it.
    void read_as_json(std::unique_ptr<JsonRecord> json, Array* names) {
        json_ = std::move(json);
        json_names_ = names;
    }
    JsonRecord& json() { return *json_; }
    // Borrows a line that json() has just found valid.
    void borrow_json(std::string_view text) {
        borrow(text);
        adopt_json();
    }
    // What stands for @"path" as a field's number.
    int64_t find_member(Context& context, size_t path);

    Text whole(Context& context) {
        if ((state_ & kStale) != 0) [[unlikely]]
            rebuild(context);
        return text_;
    }
    Value field(Context& context, int64_t number) {
        const auto position = static_cast<size_t>(number - 1);
        if (position < ready_count_) [[likely]]
            return original_field(position);
        return find_field(context, number);
    }
    int64_t field_count(Context& context) {
        if ((state_ & (kComplete | kCounted)) == 0) [[unlikely]]
            split_fully(context);
        return static_cast<int64_t>(field_count_);
    }

    void set_field(Context& context, int64_t number, Value value);
    // Counts the fields up to `number`, but leaves the text of $0 as it is.
    void reserve_field(Context& context, int64_t number);
    void set_field_count(Context& context, int64_t count);
    // Called before anything that splitting depends on changes.
    void split_fully(Context& context);

    // Whether $0 is its fields joined by OFS, and not the text that was read.
    bool is_rejoined() const { return (state_ & kRejoined) != 0; }
    // Whether `text` is a part of $0: as it is, as it was read, or without its CSV quotes.
    bool holds(std::string_view text) const {
        const auto is_in = [&](std::string_view whole) {
            return reinterpret_cast<uintptr_t>(text.data()) - reinterpret_cast<uintptr_t>(whole.data()) < whole.size();
        };
        return is_in(text_.view()) || (is_modified() && is_in(split_text_)) || is_in(unquoted_.view());
    }
    std::string_view text_as_read() const { return is_modified() ? split_text_ : text_.view(); }
    // A number that changes whenever any text that it holds may have.
    uint64_t edition() {
        if ((std::exchange(state_, state_ | kHasEdition) & kHasEdition) == 0) ++edition_;
        return edition_;
    }
    // The longer of $0 as it was read, and as it was last rebuilt.
    size_t size() const { return std::max(text_.size(), text_as_read().size()); }

    void join_fields(Context& context, Buffer& target);
    // Changed fields go straight to the target, since most records are printed once and never read again.
    void append_to(Context& context, Buffer& target);
    // Called before a change that does not make $0 stale, and so must not reach one that has been printed.
    void settle_shown(Context& context) {
        if ((state_ & kShown) != 0) whole(context);
    }

    const FieldIndex& index() const { return index_; }

private:
    enum State : uint32_t {
        kSplit = 1,
        kComplete = 2,
        kModified = 4,
        kStale = 8,
        kHasEdition = 16,  // edition_ is that of the present text.
        kRejoined = 32,
        kNumeric = 64,
        kCounted = 128,  // Its fields are not found yet, but their number is.
        kJson = 256,     // Its fields are those of json_.
        kShown = 512,    // It was printed while stale, and has not changed since.
    };

    // Field numbers from here down stand for no member, and then for each value of a JSON record.
    static constexpr int64_t kNoMember = -(int64_t{1} << 32);

    bool is_modified() const { return (state_ & kModified) != 0; }
    void mark_stale() {
        checks::note(ir::kChangesRecord);
        state_ = (state_ | kStale | kRejoined) & ~kShown;
    }
    Text original_field(size_t index) const {
        const uint32_t begin = bounds_[2 * index];
        return Text::view_of({field_text_ + begin, bounds_[2 * index + 1] - begin}, Kind::Input);
    }
    bool try_pointing_at(size_t index, Value value);
    Value current_field(size_t index) const {
        if (is_modified() && is_assigned_[index] != 0) return assigned_[index];
        return (state_ & kJson) == 0 ? original_field(index) : json_field(index);
    }
    [[gnu::noinline]] Value json_field(size_t index) const;
    void adopt_json() {
        json_->adopt_checked();
        state_ |= kJson;
        if (json_names_ != nullptr) json_->list_names(text_.view(), *json_names_);
    }
    bool is_json() {
        if ((state_ & (kJson | kSplit)) == 0 && !json_->check(text_.view())) adopt_json();
        return (state_ & kJson) != 0;
    }
    const JsonNode* member_at(int64_t number) const;
    int64_t position_of(const JsonNode* member) const;
    Value member_value(Context& context, int64_t number);
    // For a negative one.
    int64_t number_to_assign(Context& context, int64_t number) const;
    uint32_t fields_to_find(size_t index) const;
    Value find_field(Context& context, int64_t number);
    void split(Context& context, uint32_t wanted);
    void set_whole(Context& context, Value value);
    void begin_change(Context& context, int64_t least_count);
    bool are_joined_by(std::string_view separator, size_t first, size_t end) const;
    void append_originals(std::string_view separator, size_t first, size_t end, Buffer& target) const;
    size_t end_of_originals(size_t index) const;
    void rebuild(Context& context);

    Text text_ = Text::empty(Kind::MissingField);
    Value number_;            // With kNumeric, what was assigned to $0.
    size_t ready_count_ = 0;  // How many fields need no check but this one.
    uint32_t state_ = kSplit | kComplete;
    uint32_t indexed_state_;  // These two are for a record that comes from the index.
    size_t ready_mask_;
    uint32_t field_limit_;
    const char* field_text_ = kEmptyText;
    uint32_t* bounds_ = nullptr;  // In own_bounds_ or in index_.
    size_t field_count_ = 0;
    std::string_view split_text_;  // Once it is modified, the text as it was read.
    uint64_t edition_ = 0;
    Bounds own_bounds_;
    FieldIndex index_;

    std::vector<Value> assigned_;  // Kept from record to record, for their storage.
    Storage<uint8_t> is_assigned_;
    size_t bounded_count_ = 0;  // Once it is modified, how many fields have bounds.
    Buffer own_text_;
    Buffer unquoted_;
    Buffer rebuilt_;
    std::unique_ptr<JsonRecord> json_;
    Array* json_names_ = nullptr;
    Heap& heap_;
};

}  // namespace jitawk
