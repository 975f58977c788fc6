#include "runtime/partial/effect.h"

namespace jitawk {

void ops::write_key(Buffer& path, Key key) {
    const bool is_long = key.form() == Key::kLong;
    char* target = path.prepare(sizeof key);
    std::memcpy(target, &key.high, sizeof key.high);
    std::memcpy(target + sizeof key.high, &key.low, sizeof key.low);
    path.commit(target + (is_long ? sizeof key.high : sizeof key));
    if (is_long) path.append_padded(key.long_text());
}

Key take_key(std::string_view& path) {
    const char* rest = path.data() + sizeof(uint64_t);
    Key key{load<uint64_t>(rest), load<uint64_t>(path.data())};
    if (key.form() == Key::kLong) key.low = reinterpret_cast<uint64_t>(rest);
    path.remove_prefix(sizeof(uint64_t) + (key.form() == Key::kLong ? key.long_text().size() : sizeof(uint64_t)));
    return key;
}

}  // namespace jitawk
