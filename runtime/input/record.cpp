#include "runtime/input/record.h"

#include "runtime/input/csv.h"
#include "runtime/output/csv_output.h"
#include "runtime/value/conversion.h"

namespace jitawk {

Record::~Record() {
    for (const Value value : assigned_) heap_.release(value);
}

void Record::detach() {
    const bool is_split = (state_ & kSplit) != 0;
    const std::string_view original = is_split ? split_text_ : text_.view();
    if (original.data() == own_text_.data()) return;
    own_text_.assign(original);
    if (text_.data() == original.data()) text_ = Text::view_of(own_text_.view(), text_.kind());
    if (field_text_ == original.data()) field_text_ = own_text_.data();
    split_text_ = own_text_.view();
    state_ &= ~kMeasured;
}

[[gnu::always_inline]] inline void Record::split(Context& context, uint32_t wanted) {
    const Splitter& splitter = context.field_syntax.splitter();
    const std::string_view text = split_text_ = text_.view();
    Splitter::Result result{text.data(), true};
    // The usual modes skip the general dispatch.
    if (splitter.mode == Splitter::Mode::Blanks) {
        const auto scan = [&](uint32_t limit, uint32_t* bounds) {
            return context.scanner.split_blanks(text, limit, bounds);
        };
        result.is_complete = fields_.fill(wanted, scan).is_complete;
    } else if (splitter.mode == Splitter::Mode::Byte && !text.empty()) {
        const auto scan = [&](uint32_t limit, uint32_t* bounds) {
            return context.scanner.split_byte(text, splitter.byte, limit, bounds);
        };
        result.is_complete = fields_.fill(wanted, scan).is_complete;
    } else {
        result = splitter.mode == Splitter::Mode::Csv && !text.empty()
                     ? split_csv(context.scanner, text, splitter.byte, wanted, fields_, unquoted_)
                     : splitter.split(context, text, wanted, fields_, unquoted_);
        if (result.has_stray_quote && !context.program.notices.is_given(Notice::StrayQuote)) [[unlikely]] {
            context.warn("a quote that does not begin its field has joined two lines, or fails to protect a separator");
            context.program.notices.take(Notice::StrayQuote);
        }
    }
    field_text_ = result.text;
    ready_count_ = field_count_ = fields_.size();
    state_ |= result.is_complete ? kSplit | kComplete : kSplit;
}

void Record::split_fully(Context& context) {
    if ((state_ & kComplete) == 0) split(context, Bounds::kAll);
}

Value Record::find_field(Context& context, int64_t number) {
    if (number <= 0) [[unlikely]] {
        if (number < 0) context.fail(concat("attempt to access field ", number));
        return (state_ & (kNumeric | kRejoined)) == kNumeric ? number_ : whole(context);
    }
    const auto index = static_cast<size_t>(number - 1);
    if ((state_ & kComplete) == 0) split(context, index < field_limit_ ? field_limit_ : Bounds::kAll);
    return index < field_count_ ? current_field(index) : Text::empty(Kind::MissingField);
}

void Record::set_whole(Context& context, Value value) {
    const Text text = to_text(context, context.scratch, value);
    if (text.size() > Text::kLongest) context.fail("the record is longer than 4 GB");
    own_text_.assign(text.view());
    borrow(own_text_.view());
    if (!value.is_number()) text_ = text_.with_kind(text.kind());
    if (!value.has_number()) return;
    number_ = value.is_unset() ? Value::of_kind(Kind::Unassigned) : value;
    state_ |= kNumeric;
}

void Record::begin_change(Context& context, int64_t least_count) {
    if (least_count > kMostFields) context.fail(concat("a record cannot be given more than ", kMostFields, " fields"));
    split_fully(context);
    if (!is_modified()) is_assigned_.assign(field_count_, 0);
    state_ |= kModified;
    ready_count_ = 0;
    const size_t count = std::max(static_cast<size_t>(least_count), field_count_);
    if (assigned_.size() < count) assigned_.resize(count);
    for (; field_count_ < count; ++field_count_) {
        is_assigned_.push_back(1);
        heap_.assign(assigned_[field_count_], Text::empty(Kind::MissingField));
    }
}

void Record::set_field(Context& context, int64_t number, Value value) {
    if (number < 0) context.fail(concat("attempt to access field ", number));
    if (number == 0) {
        set_whole(context, value);
        return;
    }
    if (value.kind() == Kind::Untyped) value = Value::of_kind(Kind::Unassigned);
    if (value.kind() == Kind::MissingField) value = Text::empty();
    begin_change(context, number);
    state_ |= kStale | kRejoined;
    const auto index = static_cast<size_t>(number - 1);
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
    is_assigned_.resize(field_count_);
}

void Record::join_fields(Context& context, Buffer& target) {
    split_fully(context);
    const std::string_view separator = context.output_field_separator.view();
    const Splitter& splitter = context.field_syntax.splitter();
    const bool may_copy_runs =
        splitter.mode == Splitter::Mode::Byte && separator.size() == 1 && !context.quotes_output && is_modified();
    for (size_t index = 0; index < field_count_; ++index) {
        if (index > 0) target.append_padded(separator);
        const Value value = current_field(index);
        if (context.quotes_output) [[unlikely]] {
            append_csv_field(context, target, value, context.conversion_format, field_count_ == 1);
        } else if (may_copy_runs && is_assigned_[index] == 0) {
            // Untouched neighbours that already have OFS between them go in one copy.
            const size_t begin = fields_.begin(index);
            while (index + 1 < field_count_ && is_assigned_[index + 1] == 0 &&
                   fields_.begin(index + 1) == fields_.end(index) + 1 &&
                   field_text_[fields_.end(index)] == separator.front()) {
                ++index;
            }
            target.append_padded({field_text_ + begin, fields_.end(index) - begin});
        } else if (value.has_text()) {
            target.append_padded(value.view());
        } else if (value.is_number()) {
            append_number(context, target, value.as_number(), context.conversion_format);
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
