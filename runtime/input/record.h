// $0 and its fields.
//
// Fields are views of the text as it was read, found only when first asked for and only as far
// as the program looks. Assigned fields sit beside them, and $0 is rebuilt only when it is read.
#pragma once

#include "runtime/support/bounds.h"
#include "runtime/support/buffer.h"
#include "runtime/value/heap.h"

namespace jitawk {

class Context;

class Record {
public:
    static constexpr int64_t kMostFields = 100'000'000;

    Record(Heap& heap, uint32_t field_limit) : field_limit_(std::max(field_limit, 1U)), heap_(heap) {}
    Record(const Record&) = delete;
    Record& operator=(const Record&) = delete;
    ~Record();

    // The text is borrowed until the next record, or until detach().
    void borrow(std::string_view text) {
        text_ = Text::view_of(text, Kind::Input);
        ready_count_ = 0;
        state_ = 0;
    }
    void detach();

    Text whole(Context& context) {
        if ((state_ & kStale) != 0) [[unlikely]]
            rebuild(context);
        return text_;
    }
    Value field(Context& context, int64_t number) {
        const auto index = static_cast<size_t>(number - 1);
        return index < ready_count_ ? original_field(index) : find_field(context, number);
    }
    int64_t field_count(Context& context) {
        if ((state_ & kComplete) == 0) split_fully(context);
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
    // Whether `text` is a part of $0, as it is or as it was read.
    bool holds(std::string_view text) const {
        return reinterpret_cast<uintptr_t>(text.data()) - text_.payload < text_.size() ||
               (is_modified() &&
                reinterpret_cast<uintptr_t>(text.data()) - reinterpret_cast<uintptr_t>(split_text_.data()) <
                    split_text_.size());
    }
    // Returns false the first time that it is called for each text of $0.
    bool mark_measured() { return (std::exchange(state_, state_ | kMeasured) & kMeasured) != 0; }

    void join_fields(Context& context, Buffer& target);

private:
    enum State : uint32_t {
        kSplit = 1,
        kComplete = 2,
        kModified = 4,
        kStale = 8,
        kMeasured = 16,
        kRejoined = 32,
        kNumeric = 64
    };

    bool is_modified() const { return (state_ & kModified) != 0; }
    Text original_field(size_t index) const { return Text::view_of(fields_.piece(field_text_, index), Kind::Input); }
    Value current_field(size_t index) const {
        return is_modified() && is_assigned_[index] != 0 ? assigned_[index] : original_field(index);
    }
    Value find_field(Context& context, int64_t number);
    void split(Context& context, uint32_t wanted);
    void set_whole(Context& context, Value value);
    void begin_change(Context& context, int64_t least_count);
    void rebuild(Context& context);

    Text text_ = Text::empty(Kind::MissingField);
    Value number_;            // With kNumeric, what was assigned to $0.
    size_t ready_count_ = 0;  // How many fields need no check but this one.
    uint32_t state_ = kSplit | kComplete;
    uint32_t field_limit_;
    const char* field_text_ = kEmptyText;
    Bounds fields_;
    size_t field_count_ = 0;
    std::string_view split_text_;

    std::vector<Value> assigned_;  // Kept from record to record, for their storage.
    std::vector<uint8_t> is_assigned_;
    Buffer own_text_;
    Buffer unquoted_;
    Buffer rebuilt_;
    Heap& heap_;
};

}  // namespace jitawk
