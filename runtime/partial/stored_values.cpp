#include "runtime/partial/stored_values.h"

#include "runtime/support/stable_hash.h"
#include "runtime/value/key_list.h"
#include "runtime/value/numeral.h"

namespace jitawk {
namespace {

// A state has their positions here. The fourth is for a number from mkbool().
constexpr size_t kBooleanPosition = 3;
constexpr std::array kKinds = {Kind::Untyped, Kind::Unassigned, Kind::Number, Kind::Number,
                               Kind::String,  Kind::Input,      Kind::Regex,  Kind::MissingField};
constexpr std::array kRedirections = {Redirection::Write, Redirection::Append, Redirection::ToCommand};

void write_choice(WireWriter& wire, const auto& choices, auto choice) {
    wire.number(static_cast<uint64_t>(std::ranges::find(choices, choice) - choices.begin()));
}

auto read_choice(WireReader& wire, const auto& choices) { return choices[wire.number(choices.size() - 1)]; }

}  // namespace

void write_value(WireWriter& wire, Value value) {
    Buffer spelling;
    value = spell_out(spelling, value);
    value.is_boolean() ? wire.number(kBooleanPosition) : write_choice(wire, kKinds, value.kind());
    if (value.is_number()) wire.real(value.as_number());
    if (value.has_text()) wire.text(value.view());
}

Owned read_value(WireReader& wire, Heap& heap) {
    const size_t position = wire.number(kKinds.size() - 1);
    const Value empty = Value::of_kind(kKinds[position]);
    if (position == kBooleanPosition) return {heap, Value::boolean(wire.real() != 0)};
    if (!empty.has_text()) return {heap, empty.is_number() ? Value::number(wire.real()) : empty};
    const std::string_view text = wire.text();
    return {heap, heap.copy(wire.require(text.size() <= Text::kLongest) ? text : "", empty.kind())};
}

void write_moment(WireWriter& wire, Moment moment) {
    wire.number(moment >> kMomentPartShift);
    wire.number(moment & ((Moment{1} << kMomentPartShift) - 1));
}

Moment read_moment(WireReader& wire) {
    const uint64_t part = wire.number(PartOptions::kMostParts);
    return part << kMomentPartShift | wire.number((Moment{1} << kMomentPartShift) - 2);
}

void write_printed(WireWriter& wire, const std::vector<Printed>& printed) {
    wire.list(printed, [&](const Printed& one) {
        write_moment(wire, one.moment);
        write_choice(wire, kRedirections, one.how);
        wire.text(one.name);
        wire.text(one.text);
    });
}

void read_printed(WireReader& wire, std::vector<Printed>& printed) {
    wire.each([&] {
        printed.push_back(
            {read_moment(wire), read_choice(wire, kRedirections), std::string(wire.text()), std::string(wire.text())});
    });
}

uint64_t fingerprint(Heap& heap, Value value) {
    WireWriter wire;
    if (!is_array(value)) {
        write_value(wire, value.is_unset() || value.kind() >= Kind::Array ? Value() : value);
        return stable_hash(wire.bytes.view());
    }
    const Array& array = *value.as<Array>();
    const KeyList keys(heap, array);
    Buffer scratch;
    uint64_t hash = kEmptyHash;
    for (const Key key : keys.keys()) {
        wire.bytes.clear();
        wire.text(key.to_text(scratch).view());
        wire.word(fingerprint(heap, array.get(key)));
        hash = stable_hash(wire.bytes.view(), hash);
    }
    return hash;
}

}  // namespace jitawk
