#include "runtime/state/record.h"

#include "runtime/io/csv.h"
#include "runtime/state/csv_output.h"

namespace jitawk {

Record::~Record() {
    heap_.release(number_);
    for (const Value value : assigned_) heap_.release(value);
}

void Record::take_again(RecordWindow& window) {
    const checks::Scope it_stays_the_same_record;
    --window.next;
    window.position = skimmed_position_;
    take_from(window);
}

void Record::detach() {
    const std::string_view original = text_as_read();
    if (original.data() == own_text_.data()) return;
    checks::note(ir::kChangesRecord);
    place_ = 0;
    own_text_.assign(original);
    if (text_.data() == original.data()) text_ = Text::view_of(own_text_.view(), text_.kind());
    // The bounds may count from before the record.
    const uintptr_t lead = reinterpret_cast<uintptr_t>(original.data()) - reinterpret_cast<uintptr_t>(field_text_);
    if (field_text_ != unquoted_.data())
        field_text_ = std::bit_cast<const char*>(reinterpret_cast<uintptr_t>(own_text_.data()) - lead);
    split_text_ = own_text_.view();
    state_.has_edition = false;
}

void Record::borrow_admitted(Context& context, std::string_view line) {
    borrow(Text::view_of(line, Kind::Input));
    if (context.parses_lines && context.format->adopt(line)) state_.found = Found::Parsed;
}

bool Record::try_parsing(Context& context, bool is_needed) {
    if (state_.found != Found::Nothing || !context.format->try_parsing(text_.view(), is_needed)) return false;
    state_.found = Found::Parsed;
    return true;
}

inline Value Record::current_field(Context& context, size_t index) const {
    if (is_modified() && edits_[index] == Edit::Assigned) return assigned_[index];
    return state_.found == Found::Members ? context.format->field(text_as_read(), index) : original_field(index);
}

[[gnu::always_inline]] inline void Record::split(Context& context, uint32_t wanted) {
    if (context.parses_lines && (is_parsed() || try_parsing(context))) [[unlikely]] {
        field_count_ = context.format->field_count();
        state_.found = Found::Members;
        return;
    }
    const Splitter& splitter = context.field_syntax.splitter();
    const std::string_view text = text_.view();
    const bool is_as_read = state_.found != Found::Some && !state_.is_narrowed && text.data() != own_text_.data();
    Splitter::Result result{text.data(), true};
    // The usual modes skip the general dispatch.
    if (splitter.mode == Splitter::Mode::Blanks) {
        const auto scan = [&](uint32_t limit, uint32_t* bounds) {
            return context.conversions.scanner.split_blanks(text, limit, bounds);
        };
        result.is_complete = own_bounds_.fill(wanted, scan).is_complete;
    } else if (splitter.mode == Splitter::Mode::Byte && !text.empty()) {
        const auto scan = [&](uint32_t limit, uint32_t* bounds) {
            return context.conversions.scanner.split_byte(text, splitter.byte, limit, bounds);
        };
        result.is_complete = own_bounds_.fill(wanted, scan).is_complete;
    } else {
        result = splitter.mode == Splitter::Mode::Csv && !text.empty()
                     ? split_csv(context.conversions.scanner, text, splitter, wanted, own_bounds_, unquoted_)
                     : splitter.split(context.conversions, text, wanted, own_bounds_, unquoted_);
    }
    checks::count(checks::Work::Scanned, result.is_complete ? text.size() : own_bounds_.end(own_bounds_.size() - 1));
    if (!result.is_complete) checks::took(Optimisation::FieldPruning);
    field_text_ = result.text;
    bounds_ = const_cast<uint32_t*>(own_bounds_.offsets().data());
    ready_count_ = field_count_ = own_bounds_.size();
    state_.joint = splitter.joint();
    if (is_as_read && context.options.uses(Optimisation::FieldIndex)) {
        const FieldIndex::Reach reach{field_limit_,
                                      field_limit_ <= field_count_ ? own_bounds_.end(field_limit_ - 1) : text.size()};
        index_.extend(context.conversions.scanner, splitter, context.record_separator.byte, reach,
                      context.input.reader.window);
        indexed_state_.found = ready_mask_ == 0 ? Found::Count : index_.lists_all() ? Found::All : Found::Some;
        indexed_state_.joint = state_.joint;
    }
    state_.found = result.is_complete ? Found::All : Found::Some;
}

void Record::split_fully(Context& context) {
    if (state_.found < Found::All) split(context, Bounds::kAll);
}

// How many fields to find, when that at `index` is wanted: all that the program may read. In a long record it may
// well not read them, so the first split stops sooner.
inline uint32_t Record::fields_to_find(size_t index) const {
    constexpr size_t kLongRecord = 1024;
    const uint32_t most = index < field_limit_ ? field_limit_ : Bounds::kAll;
    if (text_.size() < kLongRecord || state_.found == Found::Some) [[likely]]
        return most;
    return static_cast<uint32_t>(std::min<size_t>(most, 2 * index + 8));
}

// Kept small for the fields that follow an assigned one.
Value Record::find_field(Context& context, int64_t number) {
    const auto index = static_cast<size_t>(number - 1);
    if (state_.found != Found::All || index >= field_count_) return split_for_field(context, number);
    return current_field(context, index);
}

[[gnu::noinline]] Value Record::split_for_field(Context& context, int64_t number) {
    if (number <= 0) [[unlikely]] {
        if (number < 0) context.fail(concat("attempt to access field ", number));
        return state_.origin == Origin::Number && !is_rejoined() ? number_ : whole(context);
    }
    const auto index = static_cast<size_t>(number - 1);
    if (state_.found < Found::All) split(context, fields_to_find(index));
    return index < field_count_ ? current_field(context, index) : Text::empty(Kind::MissingField);
}

void Record::split_by(Context& context, const Splitter& splitter) {
    field_text_ = splitter.split(context.conversions, text_.view(), Bounds::kAll, own_bounds_, unquoted_).text;
    bounds_ = const_cast<uint32_t*>(own_bounds_.offsets().data());
    ready_count_ = field_count_ = own_bounds_.size();
    state_.joint = splitter.joint();
    state_.found = Found::All;
}

void Record::set_whole(Context& context, Value value) {
    set_as_read(context, value);
    if (const auto other = context.options.header ? context.format->splitter_for(text_.view()) : std::nullopt)
        split_by(context, *other);
}

void Record::set_as_read(Context& context, Value value) {
    const Text text = to_text(context.conversions, context.working.scratch, value);
    if (text.size() > Text::kLongest) context.fail("the record is longer than 4 GB");
    own_text_.assign_padded(text.view());
    borrow(Text::view_of(own_text_.view(), Kind::Input).with_ascii_bit(text.ascii_bit()));
    if (context.parses_lines) try_parsing(context, false);
    if (!value.is_number() && !value.is_big()) text_ = text_.with_kind(text.kind());
    if (value.has_text()) return;
    heap_.assign(number_, value.is_unset() ? Value::of_kind(Kind::Unassigned) : value);
    state_.origin = Origin::Number;
}

void Record::begin_change(Context& context, int64_t least_count) {
    checks::note(ir::kChangesRecord);
    if (least_count > kMostFields) context.fail(concat("a record cannot be given more than ", kMostFields, " fields"));
    if (state_.found < Found::All) split_fully(context);
    const size_t count = std::max(static_cast<size_t>(least_count), field_count_);
    if (assigned_.size() <= count) {
        assigned_.resize(count + 1);
        edits_.reserve(assigned_.capacity() + kLaneBytes);
    }
    if (!is_modified()) {
        std::memset(edits_.data(), 0, kLaneBytes);
        if (field_count_ > kLaneBytes) std::fill_n(edits_.data(), field_count_, Edit::None);
        split_text_ = text_.view();
        bounded_count_ = is_parsed() ? 0 : field_count_;
        state_.change = Change::Extended;
    }
    for (; field_count_ < count; ++field_count_) {
        edits_[field_count_] = Edit::Assigned;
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
    edits_[index] = Edit::Moved;
    return true;
}

// A part of $0 as it is, such as sub() leaves when it cuts off an end, lasts as long as $0 would have.
inline void Record::set_plain_text(Text text) {
    const uint64_t start = text.payload - text_.payload;
    const bool is_part = !is_modified() && start < text_.size() && start + text.size() <= text_.size();
    if (!is_part) own_text_.assign_padded(text.view());
    borrow(Text::view_of(is_part ? text.view() : own_text_.view(), text.kind()).with_ascii_bit(text.ascii_bit()));
    state_.is_narrowed = is_part;
}

void Record::set_field(Context& context, int64_t number, Value value) {
    if (number == 0 && value.has_text() && !context.conversions.reads_tables && !context.parses_lines &&
        value.size() <= Text::kLongest)
        return set_plain_text({value});
    if (number < 0) context.fail(concat("attempt to access field ", number));
    value = spell_out(context.working.spelling, value);
    if (number == 0) {
        set_whole(context, value);
        return;
    }
    if (value.kind() == Kind::Untyped) value = Value::of_kind(Kind::Unassigned);
    // JSON's null stays one.
    if (value.kind() == Kind::MissingField && !(context.parses_lines && context.options.json_output))
        value = Text::empty();
    const auto index = static_cast<size_t>(number - 1);
    if (!is_modified() || index >= field_count_) begin_change(context, number);
    mark_stale();
    if (try_pointing_at(index, value)) return;
    ready_count_ = std::min(ready_count_, index);
    heap_.assign(assigned_[index], value);
    edits_[index] = Edit::Assigned;
}

void Record::reserve_field(Context& context, int64_t number) {
    if (number <= 0 || field(context, number).kind() != Kind::MissingField) return;
    settle_shown(context);
    begin_change(context, number);
}

void Record::set_field_count(Context& context, int64_t count) {
    if (count < 0) context.fail("NF is set to a negative value");
    begin_change(context, count);
    mark_stale();
    field_count_ = static_cast<size_t>(count);
    ready_count_ = std::min(ready_count_, field_count_);
}

// Copies these fields in one piece, and overwrites what joins them. False if two blanks in a row may do that.
[[gnu::always_inline]] inline bool Record::try_appending_run(char separator, size_t first, size_t end,
                                                             Buffer& target) const {
    const char* const text = field_text_ + bounds_[2 * first];
    const size_t size = bounds_[2 * end - 1] - bounds_[2 * first];
    char* const start = target.prepare(size + 1);
    const auto replace = [&](size_t offset, auto is_joint) {
        const ByteLane lane = load<ByteLane>(text + offset);
        const ByteLane replaced = is_joint(lane) ? ByteLane{} + static_cast<uint8_t>(separator) : lane;
        std::memcpy(start + offset, &replaced, kLaneBytes);
    };
    if (state_.joint == ' ') {
        const auto is_blank = [](ByteLane lane) { return (lane == ' ') | (lane - '\t' <= '\n' - '\t'); };
        decltype(is_blank({})) doubled{};
        for (size_t offset = 0; offset < size; offset += kLaneBytes) {
            doubled |= is_blank(load<ByteLane>(text + offset)) & is_blank(load<ByteLane>(text + offset + 1));
            replace(offset, is_blank);
        }
        if (lane_mask(doubled) != 0) return false;
    } else if (state_.joint == separator) {
        copy_padded(start, text, size);
    } else {
        const auto is_joint = [joint = static_cast<uint8_t>(state_.joint)](ByteLane lane) { return lane == joint; };
        for (size_t offset = 0; offset < size; offset += 2 * kLaneBytes) {
            replace(offset, is_joint);
            replace(offset + kLaneBytes, is_joint);
        }
    }
    start[size] = separator;
    target.commit(start + size + 1);
    return true;
}

// Fields that are as they were read, each followed by the separator.
[[gnu::noinline]] void Record::append_originals(std::string_view separator, size_t first, size_t end,
                                                Buffer& target) const {
    size_t size = 0;
    for (size_t index = first; index < end; ++index) size += original_field(index).size() + separator.size();
    char* next = target.prepare(size);
    for (size_t index = first; index < end; ++index) {
        const Text field = original_field(index);
        copy_padded(next, field.data(), field.size());
        copy_padded(next + field.size(), separator.data(), separator.size());
        next += field.size() + separator.size();
    }
    target.commit(next);
}

// The first field from `index` on that is not simply a part of the text, or the count.
inline size_t Record::end_of_originals(size_t index) const {
    if (state_.found == Found::Members) return index;
    if (!is_modified()) return field_count_;
    for (; index < field_count_; index += kLaneBytes) {
        if (const uint32_t edited = lane_mask(load<ByteLane>(&edits_[index]) != 0))
            return std::min(index + static_cast<size_t>(std::countr_zero(edited)), field_count_);
    }
    return field_count_;
}

void Record::join_fields(Context& context, Buffer& target) {
    if (state_.found < Found::All) split_fully(context);
    std::string_view separator = context.output_field_separator.view();
    if (context.quotes_output) [[unlikely]] {
        if (context.options.writes_csv()) return append_csv_fields(context, target, separator);
        // Under --ojsonl, $0 stays in the input's format.
        if (is_parsed()) return context.format->append_record(target);
        if (const char own = context.field_syntax.splitter().byte) separator = Text::of_byte(own).view();
        if (context.options.csv) return append_csv_fields(context, target, separator);
    }
    const bool has_runs = state_.joint != 0 && separator.size() == 1 && context.options.uses(Optimisation::FieldRuns);
    if (has_runs) checks::took(Optimisation::FieldRuns);
    for (size_t index = 0; index < field_count_; ++index) {
        if (const size_t end = end_of_originals(index); end > index) {
            if (!has_runs || !try_appending_run(separator.front(), index, end, target))
                append_originals(separator, index, end, target);
            index = end;
            if (index == field_count_) break;
        }
        append_as_text(context.conversions, target, current_field(context, index));
        target.append_padded(separator);
    }
    if (field_count_ > 0) target.truncate(target.size() - separator.size());
}

void Record::append_to(Context& context, Buffer& target) {
    if (state_.change != Change::Stale) return target.append_padded(whole(context).view());
    join_fields(context, target);
    state_.change = Change::Shown;
}

void Record::rebuild(Context& context) {
    rebuilt_.clear();
    join_fields(context, rebuilt_);
    if (rebuilt_.size() > Text::kLongest) context.fail("the record is longer than 4 GB");
    text_ = Text::view_of(rebuilt_.view());
    state_.change = Change::Rebuilt;
    state_.has_edition = false;
}

}  // namespace jitawk
