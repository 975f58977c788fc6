#pragma once

#include <optional>
#include <string>
#include <string_view>

namespace jitawk {

bool is_static_executable();

// The build links in each library whose archive it finds.
constexpr bool is_linked_in(std::string_view file) {
    return std::string_view(JITAWK_LINKED_LIBRARIES).find(file) != std::string_view::npos;
}

// The copy of a library that is installed with jitawk, or nothing. A native executable has none.
std::string find_own_library(std::string_view file);

// A library that is loaded at first need, so that start-up does not pay for it. It stays loaded.
class SharedLibrary {
public:
    explicit SharedLibrary(const char* name);

    // False if the library or the symbol is missing.
    template <typename Pointer>
    bool find(const char* symbol, Pointer& address) const {
        address = reinterpret_cast<Pointer>(find(symbol));
        return address != nullptr;
    }

private:
    void* find(const char* symbol) const;

    void* handle_ = nullptr;
};

}  // namespace jitawk

// These make, from a list of a library's symbols, a struct of their addresses and a function that fills it.
// NOLINTBEGIN(bugprone-macro-parentheses)
#define JITAWK_SYMBOL_MEMBER(symbol) decltype(&::symbol) symbol;
#define JITAWK_SYMBOL_ADDRESS(symbol) &::symbol,
#define JITAWK_SPELL(symbol) #symbol
#define JITAWK_FIND_SYMBOL(symbol) &&library.find(JITAWK_SPELL(symbol), api.symbol)
#define JITAWK_DEFINE_LIBRARY(Api, file, SYMBOLS)                                             \
    struct Api {                                                                              \
        SYMBOLS(JITAWK_SYMBOL_MEMBER)                                                         \
        static const Api* load() {                                                            \
            static const std::optional<Api> loaded = []() -> std::optional<Api> {             \
                if constexpr (is_linked_in(file)) return Api{SYMBOLS(JITAWK_SYMBOL_ADDRESS)}; \
                const SharedLibrary library(file);                                            \
                Api api{};                                                                    \
                if (true SYMBOLS(JITAWK_FIND_SYMBOL)) return api;                             \
                return std::nullopt;                                                          \
            }();                                                                              \
            return loaded ? &*loaded : nullptr;                                               \
        }                                                                                     \
    }
// NOLINTEND(bugprone-macro-parentheses)
