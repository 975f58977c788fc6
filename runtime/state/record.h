// $0 and its fields.
//
// Fields are views of the text as it was read, found only when first asked for and only as far
// as the program looks. Assigned fields sit beside them, and $0 is rebuilt only when it is read.
#pragma once

#include "runtime/io/field_index.h"
#include "runtime/support/bounds.h"
#include "runtime/support/buffer.h"
#include "runtime/value/heap.h"

namespace jitawk {

class Context;

class Record final : public Borrower {
public:
    static constexpr int64_t kMostFields = 100'000'000;

    // `field_limit` is the last field that the program is known to read. With zero it reads none, though perhaps NF.
    Record(Heap& heap, uint32_t field_limit)
        : ready_mask_(field_limit == 0 ? 0 : ~size_t{0}),
          field_limit_(std::max(field_limit, 1U)),
          index_(field_limit == 0),
          heap_(heap) {}
    Record(const Record&) = delete;
    Record& operator=(const Record&) = delete;
    ~Record();

    // Once it is known which fields the program's names stand for.
    void set_field_limit(uint32_t limit) { field_limit_ = std::max(limit, 1U); }

    // The text is borrowed until the next record, or until detach().
    void borrow(Text text) {
        checks::note(ir::kChangesRecord);
        text_ = text;
        ready_count_ = 0;
        place_ = 0;
        state_ = {};
    }
    // The window's next record, with its fields if they are indexed.
    [[gnu::always_inline]] void take_from(RecordWindow& window) {
        if (!window.has_indexed_fields()) return borrow(window.take_text());
        checks::note(ir::kChangesRecord);
        const FieldIndex::Fields fields = index_.next_fields(window);
        place_ = index_.next_place(window);
        text_ = window.take_text();
        field_count_ = text_.size() == 0 ? 0 : fields.count;
        ready_count_ = field_count_ & ready_mask_;
        state_ = indexed_state_;
        field_text_ = window.data;
        bounds_ = fields.bounds;
    }
    // Likewise for an indexed one, where only its place is likely to be wanted. Nothing else may be asked of it before
    // catch_up(), which must come before the window moves on.
    void skim_from(RecordWindow& window) {
        checks::note(ir::kChangesRecord);
        place_ = index_.next_place(window);
        skimmed_position_ = window.position;
        state_.found = Found::Skimmed;
        window.take();
    }
    void catch_up(RecordWindow& window) {
        if (state_.found == Found::Skimmed) take_again(window);
    }
    void detach() override;

    // Whether its fields come from the RecordFormat, which has parsed it, and not from the Splitter.
    bool is_parsed() const { return state_.found == Found::Parsed || state_.found == Found::Members; }
    // Whether getline has read it from another source than the main input.
    bool is_from_elsewhere() const { return state_.origin == Origin::Elsewhere; }
    void mark_from_elsewhere() { state_.origin = Origin::Elsewhere; }
    // Borrows the line that the format has just admitted.
    void borrow_admitted(Context& context, std::string_view line);
    // Gives the format its chance at text that was assigned to $0, unless that has been split already.
    bool try_parsing(Context& context, bool is_needed = true);

    Text whole(Context& context) {
        check_not_skimmed();
        if (is_stale()) [[unlikely]]
            rebuild(context);
        return text_;
    }
    Value field(Context& context, int64_t number) {
        check_not_skimmed();
        const auto position = static_cast<size_t>(number - 1);
        if (position < ready_count_) [[likely]]
            return original_field(position);
        return find_field(context, number);
    }
    int64_t field_count(Context& context) {
        check_not_skimmed();
        if (state_.found < Found::Count) [[unlikely]]
            split_fully(context);
        return static_cast<int64_t>(field_count_);
    }

    void set_field(Context& context, int64_t number, Value value);
    // For a record of the main input that another thread or part has read.
    void set_as_read(Context& context, Value value);
    // Raises NF to `number`, and leaves $0 as it is: the target of sub() or getline exists even if nothing is stored.
    void reserve_field(Context& context, int64_t number);
    void set_field_count(Context& context, int64_t count);
    // Called before anything that splitting depends on changes.
    void split_fully(Context& context);

    bool is_modified() const { return state_.change != Change::None; }
    bool is_stale() const { return state_.change >= Change::Stale; }
    // Whether $0 is its fields joined by OFS, and not the text that was read.
    bool is_rejoined() const { return state_.change >= Change::Rebuilt; }
    // Whether `text` is a part of $0: as it is, as it was read, or without its CSV quotes.
    bool holds(std::string_view text) const {
        const auto is_in = [&](std::string_view whole) {
            return reinterpret_cast<uintptr_t>(text.data()) - reinterpret_cast<uintptr_t>(whole.data()) < whole.size();
        };
        return is_in(text_.view()) || (is_modified() && is_in(split_text_)) || is_in(unquoted_.view());
    }
    std::string_view text_as_read() const { return is_modified() ? split_text_ : text_.view(); }
    // A number that changes whenever the text of $0 may have, so that what is learnt of that text can be kept by it.
    uint64_t edition() {
        if (!std::exchange(state_.has_edition, true)) ++edition_;
        return edition_;
    }
    // The longer of $0 as it was read, and as it was last rebuilt.
    size_t size() const { return std::max(text_.size(), text_as_read().size()); }

    void join_fields(Context& context, Buffer& target);
    // Changed fields go straight to the target, since most records are printed once and never read again.
    void append_to(Context& context, Buffer& target);
    // Builds a $0 that was printed without being built. Called before a change, as to CONVFMT, that would make it
    // come out otherwise than it was printed.
    void settle_shown(Context& context) {
        if (state_.change == Change::Shown) whole(context);
    }

    FieldIndex& index() { return index_; }
    // As the index numbers it, while its fields are as listed there; otherwise zero.
    uint64_t place() const { return place_; }

private:
    // How much is known of the fields. The order matters: from Count on NF is known, and from All on every field is.
    enum class Found : uint8_t {
        Nothing,
        Skimmed,
        Parsed,   // The format has them, and has not been asked how many.
        Some,     // The bounds of the first ones.
        Count,    // Only their number.
        All,      // Every one's bounds.
        Members,  // The format has them, and their number is known.
    };
    // How the fields differ from the text as read. From Rebuilt on $0 is joined by OFS, and from Stale on out of date.
    enum class Change : uint8_t {
        None,
        Extended,  // By empty ones, which $0 does not show.
        Rebuilt,   // Some were assigned, and text_ has been made of them.
        Stale,     // Some were assigned, and text_ is out of date.
        Shown,     // As Stale, and they have been printed since.
    };
    enum class Origin : uint8_t {
        Text,
        Number,  // number_ is what was assigned to $0.
        Elsewhere,
    };
    // One word, so that a new record sets it with one store.
    struct alignas(8) State {
        Found found = Found::Nothing;
        Change change = Change::None;
        bool has_edition = false;  // edition_ is that of the present text.
        Origin origin = Origin::Text;
        bool is_narrowed = false;  // A part of it was assigned to $0.
        // What lies between any two fields as they were read, and in none of them: this byte, or for a space some
        // blanks. Zero if the way of splitting promises neither.
        char joint = 0;
    };
    enum class Edit : uint8_t {
        None,
        Assigned,  // Its value is in assigned_.
        Moved,     // Its bounds are those of other text in the record.
    };

    void take_again(RecordWindow& window);
    void check_not_skimmed() const {
        if (checks::kEnabled && state_.found == Found::Skimmed) checks::fail("a record that was only skimmed is read");
    }
    void mark_stale() {
        checks::note(ir::kChangesRecord);
        state_.change = Change::Stale;
        place_ = 0;
    }
    Text original_field(size_t index) const {
        const uint32_t begin = bounds_[2 * index];
        return Text::view_of({field_text_ + begin, bounds_[2 * index + 1] - begin}, Kind::Input)
            .with_ascii_bit(text_.ascii_bit());
    }
    bool try_pointing_at(size_t index, Value value);
    Value current_field(Context& context, size_t index) const;
    uint32_t fields_to_find(size_t index) const;
    Value find_field(Context& context, int64_t number);
    Value split_for_field(Context& context, int64_t number);
    void split(Context& context, uint32_t wanted);
    void split_by(Context& context, const Splitter& splitter);
    void set_plain_text(Text text);
    void set_whole(Context& context, Value value);
    void begin_change(Context& context, int64_t least_count);
    bool try_appending_run(char separator, size_t first, size_t end, Buffer& target) const;
    void append_originals(std::string_view separator, size_t first, size_t end, Buffer& target) const;
    size_t end_of_originals(size_t index) const;
    void rebuild(Context& context);

    Text text_ = Text::empty(Kind::MissingField);
    Value number_;
    size_t ready_count_ = 0;  // The first so many fields are as they were read, and have their bounds.
    uint64_t place_ = 0;
    size_t skimmed_position_ = 0;
    State state_{Found::All};
    State indexed_state_;  // That of a record which comes from the index.
    size_t ready_mask_;    // Zero if the index lists no bounds; otherwise all ones.
    uint32_t field_limit_;
    const char* field_text_ = kEmptyText;  // What the bounds count from.
    uint32_t* bounds_ = nullptr;           // In own_bounds_ or in index_.
    size_t field_count_ = 0;
    std::string_view split_text_;  // Once it is modified, the text as it was read.
    uint64_t edition_ = 0;
    Bounds own_bounds_;
    FieldIndex index_;

    std::vector<Value> assigned_;  // Kept from record to record, for their storage.
    Storage<Edit> edits_;          // With a lane to spare.
    size_t bounded_count_ = 0;     // Once it is modified, how many fields have bounds.
    Buffer own_text_;              // $0, once it no longer borrows.
    Buffer unquoted_;              // Its fields, where CSV quotes or trimming had to be taken out.
    Buffer rebuilt_;
    Heap& heap_;
};

}  // namespace jitawk
