#include "runtime/state/record.h"

#include "runtime/io/csv.h"
#include "runtime/state/csv_output.h"

namespace jitawk {

Record::~Record() {
    heap_.release(number_);
    for (const Value value : assigned_) heap_.release(value);
}

void Record::detach() {
    const std::string_view original = text_as_read();
    if (original.data() == own_text_.data()) return;
    own_text_.assign(original);
    if (text_.data() == original.data()) text_ = Text::view_of(own_text_.view(), text_.kind());
    // The bounds may count from before the record.
    const uintptr_t lead = reinterpret_cast<uintptr_t>(original.data()) - reinterpret_cast<uintptr_t>(field_text_);
    if (field_text_ != unquoted_.data())
        field_text_ = std::bit_cast<const char*>(reinterpret_cast<uintptr_t>(own_text_.data()) - lead);
    split_text_ = own_text_.view();
    state_ &= ~kMeasured;
}

[[gnu::always_inline]] inline void Record::split(Context& context, uint32_t wanted) {
    if (json_ && is_json()) [[unlikely]] {
        field_count_ = json_->members().size();
        state_ |= kSplit | kComplete;
        return;
    }
    const Splitter& splitter = context.field_syntax.splitter();
    const std::string_view text = text_.view();
    const bool is_first = (state_ & kSplit) == 0;
    Splitter::Result result{text.data(), true};
    // The usual modes skip the general dispatch.
    if (splitter.mode == Splitter::Mode::Blanks) {
        const auto scan = [&](uint32_t limit, uint32_t* bounds) {
            return context.scanner.split_blanks(text, limit, bounds);
        };
        result.is_complete = own_bounds_.fill(wanted, scan).is_complete;
    } else if (splitter.mode == Splitter::Mode::Byte && !text.empty()) {
        const auto scan = [&](uint32_t limit, uint32_t* bounds) {
            return context.scanner.split_byte(text, splitter.byte, limit, bounds);
        };
        result.is_complete = own_bounds_.fill(wanted, scan).is_complete;
    } else {
        result = splitter.mode == Splitter::Mode::Csv && !text.empty()
                     ? split_csv(context.scanner, text, splitter.byte, wanted, own_bounds_, unquoted_)
                     : splitter.split(context, text, wanted, own_bounds_, unquoted_);
        if (result.has_stray_quote && !context.messages.is_given(Notice::StrayQuote)) [[unlikely]] {
            context.warn("a quote that does not begin its field has joined two lines, or fails to protect a separator");
            context.messages.take(Notice::StrayQuote);
        }
    }
    field_text_ = result.text;
    bounds_ = const_cast<uint32_t*>(own_bounds_.offsets().data());
    ready_count_ = field_count_ = own_bounds_.size();
    if (is_first && context.options.uses(Optimisation::FieldIndex) && text.data() != own_text_.data())
        index_.extend(context.scanner, splitter, context.record_separator.byte, field_limit_,
                      context.input.reader.window);
    state_ = (state_ & ~kCounted) | (result.is_complete ? kSplit | kComplete : kSplit);
}

void Record::split_fully(Context& context) {
    if ((state_ & kComplete) == 0) split(context, Bounds::kAll);
}

// As many as the program may read. In a long record it may well not, so the first split stops sooner.
inline uint32_t Record::fields_to_find(size_t index) const {
    constexpr size_t kLongRecord = 1024;
    const uint32_t most = index < field_limit_ ? field_limit_ : Bounds::kAll;
    if (text_.size() < kLongRecord || (state_ & kSplit) != 0) [[likely]]
        return most;
    return static_cast<uint32_t>(std::min<size_t>(most, 2 * index + 8));
}

Value Record::find_field(Context& context, int64_t number) {
    if (number <= 0) [[unlikely]] {
        if (number <= kNoMember && json_) return member_value(context, number);
        if (number < 0) context.fail(concat("attempt to access field ", number));
        return (state_ & (kNumeric | kRejoined)) == kNumeric ? number_ : whole(context);
    }
    const auto index = static_cast<size_t>(number - 1);
    if ((state_ & kComplete) == 0) split(context, fields_to_find(index));
    return index < field_count_ ? current_field(index) : Text::empty(Kind::MissingField);
}

void Record::set_whole(Context& context, Value value) {
    const Text text = to_text(context, context.scratch, value);
    if (text.size() > Text::kLongest) context.fail("the record is longer than 4 GB");
    own_text_.assign(text.view());
    borrow(own_text_.view());
    if (json_names_ != nullptr && !is_json()) json_names_->clear();
    if (!value.is_number() && !value.is_big()) text_ = text_.with_kind(text.kind());
    if (value.has_text()) return;
    heap_.assign(number_, value.is_unset() ? Value::of_kind(Kind::Unassigned) : value);
    state_ |= kNumeric;
}

void Record::begin_change(Context& context, int64_t least_count) {
    if (least_count > kMostFields) context.fail(concat("a record cannot be given more than ", kMostFields, " fields"));
    split_fully(context);
    const size_t count = std::max(static_cast<size_t>(least_count), field_count_);
    if (assigned_.size() < count) {
        assigned_.resize(count);
        is_assigned_.reserve(assigned_.capacity());
    }
    if (!is_modified()) {
        std::fill_n(is_assigned_.data(), field_count_, 0);
        split_text_ = text_.view();
        bounded_count_ = (state_ & kJson) == 0 ? field_count_ : 0;
        state_ |= kModified;
    }
    for (; field_count_ < count; ++field_count_) {
        is_assigned_[field_count_] = 1;
        heap_.assign(assigned_[field_count_], Text::empty(Kind::MissingField));
    }
}

// A field that is given another's text only takes its bounds.
bool Record::try_pointing_at(size_t index, Value value) {
    const uintptr_t start = value.payload - reinterpret_cast<uintptr_t>(split_text_.data());
    if (value.kind() != Kind::Input || start >= split_text_.size() || index >= bounded_count_ ||
        field_text_ == unquoted_.data())
        return false;
    bounds_[2 * index] = static_cast<uint32_t>(value.payload - reinterpret_cast<uintptr_t>(field_text_));
    bounds_[2 * index + 1] = bounds_[2 * index] + static_cast<uint32_t>(value.size());
    is_assigned_[index] = 0;
    return true;
}

void Record::set_field(Context& context, int64_t number, Value value) {
    if (number < 0) number = number_to_assign(context, number);
    if (number == 0) {
        set_whole(context, value);
        return;
    }
    if (value.kind() == Kind::Untyped) value = Value::of_kind(Kind::Unassigned);
    if (value.kind() == Kind::MissingField) value = Text::empty();
    const auto index = static_cast<size_t>(number - 1);
    if (!is_modified() || index >= field_count_) begin_change(context, number);
    state_ |= kStale | kRejoined;
    if (try_pointing_at(index, value)) return;
    ready_count_ = std::min(ready_count_, index);
    heap_.assign(assigned_[index], value);
    is_assigned_[index] = 1;
}

void Record::reserve_field(Context& context, int64_t number) {
    if (number > 0 && field(context, number).kind() == Kind::MissingField) begin_change(context, number);
}

void Record::set_field_count(Context& context, int64_t count) {
    if (count < 0) context.fail("NF is set to a negative value");
    begin_change(context, count);
    state_ |= kStale | kRejoined;
    field_count_ = static_cast<size_t>(count);
    ready_count_ = std::min(ready_count_, field_count_);
}

// Those up to the first that is assigned, with one check for room. Returns how many they are.
size_t Record::join_originals(std::string_view separator, Buffer& target) const {
    if (ready_count_ == 0) return 0;
    size_t size = 0;
    for (size_t index = 0; index < ready_count_; ++index) size += original_field(index).size() + separator.size();
    char* end = target.prepare(size);
    for (size_t index = 0, count = ready_count_; index < count; ++index) {
        const Text field = original_field(index);
        copy_padded(end, field.data(), field.size());
        copy_padded(end + field.size(), separator.data(), separator.size());
        end += field.size() + separator.size();
    }
    target.commit(end - separator.size());
    return ready_count_;
}

void Record::join_fields(Context& context, Buffer& target) {
    split_fully(context);
    const std::string_view separator = context.output_field_separator.view();
    const Splitter& splitter = context.field_syntax.splitter();
    const bool may_copy_runs = splitter.mode == Splitter::Mode::Byte &&
                               separator == std::string_view(&splitter.byte, 1) && !context.quotes_output &&
                               is_modified() && (state_ & kJson) == 0;
    size_t index = 0;
    if (!context.quotes_output && !may_copy_runs) index = join_originals(separator, target);
    for (; index < field_count_; ++index) {
        if (index > 0) target.append_padded(separator);
        const Value value = current_field(index);
        if (context.quotes_output) [[unlikely]] {
            append_csv_field(context, target, value, context.conversion_format, field_count_ == 1);
        } else if (may_copy_runs && is_assigned_[index] == 0) {
            // Untouched neighbours that already have OFS between them go in one copy.
            const size_t begin = bounds_[2 * index];
            while (index + 1 < field_count_ && is_assigned_[index + 1] == 0 &&
                   bounds_[2 * index + 2] == bounds_[2 * index + 1] + 1 &&
                   field_text_[bounds_[2 * index + 1]] == separator.front()) {
                ++index;
            }
            target.append_padded({field_text_ + begin, bounds_[2 * index + 1] - begin});
        } else if (value.has_text()) {
            target.append_padded(value.view());
        } else if (!value.is_unset()) {
            append_number(context, target, value, context.conversion_format);
        }
    }
}

void Record::rebuild(Context& context) {
    rebuilt_.clear();
    join_fields(context, rebuilt_);
    if (rebuilt_.size() > Text::kLongest) context.fail("the record is longer than 4 GB");
    text_ = Text::view_of(rebuilt_.view());
    state_ &= ~(kStale | kMeasured);
}

}  // namespace jitawk
