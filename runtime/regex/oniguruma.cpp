#include "runtime/regex/oniguruma.h"

#include <algorithm>
#include <charconv>
#include <climits>

#include "runtime/regex/oniguruma_api.h"
#include "runtime/regex/oniguruma_subject.h"
#include "runtime/regex/perl_escapes.h"
#include "runtime/support/strings.h"

namespace jitawk {
namespace {

const OnigUChar* bytes_of(const char* text) { return reinterpret_cast<const OnigUChar*>(text); }

const OnigurumaApi& require_api(const RegexEnvironment& environment) {
    const OnigurumaApi* api = environment.load_oniguruma != nullptr ? environment.load_oniguruma() : nullptr;
    if (api == nullptr)
        environment.reporter.fail("capture groups and --regex=perl need libonig.so.5, which cannot be loaded");
    // This must run once, before any thread uses the library.
    [[maybe_unused]] static const int status =
        api->onig_initialize(std::array{api->OnigEncodingASCII, api->OnigEncodingUTF8}.data(), 2);
    return *api;
}

// One compiled pattern, and the groups of its last match.
class Pattern {
public:
    enum class Syntax : uint8_t { Native, Perl };

    Pattern(const RegexEnvironment& environment, std::string_view pattern, Syntax syntax, bool is_wide,
            OnigOptionType options)
        : api_(require_api(environment)), reporter_(environment.reporter), region_(api_.onig_region_new()) {
        if (region_ == nullptr) out_of_memory();
        OnigErrorInfo info{};
        const int status =
            api_.onig_new(&regex_, bytes_of(pattern.data()), bytes_of(pattern.data() + pattern.size()), options,
                          is_wide ? api_.OnigEncodingUTF8 : api_.OnigEncodingASCII,
                          syntax == Syntax::Perl ? api_.OnigSyntaxPerl_NG : api_.OnigSyntaxOniguruma, &info);
        if (status != ONIG_NORMAL) error_ = describe(status, info);
    }
    Pattern(const Pattern&) = delete;
    Pattern& operator=(const Pattern&) = delete;
    ~Pattern() {
        api_.onig_region_free(region_, 1);
        if (error_.empty()) api_.onig_free(regex_);
    }

    const std::string& error() const { return error_; }

    // False too if Oniguruma gives up.
    bool surely_matches_at(const OnigurumaSubject& subject, size_t start) {
        const auto [begin, end] = limits(subject);
        return api_.onig_match(regex_, begin, end, begin + subject.from_original(start), region_, ONIG_OPTION_NONE) >=
               0;
    }
    bool search(const OnigurumaSubject& subject, size_t from) {
        const auto [begin, end] = limits(subject);
        return check(
            api_.onig_search(regex_, begin, end, begin + subject.from_original(from), end, region_, ONIG_OPTION_NONE));
    }

    Span group(const OnigurumaSubject& subject, int index, size_t base = 0) const {
        return {base + subject.to_original(static_cast<size_t>(region_->beg[index])),
                base + subject.to_original(static_cast<size_t>(region_->end[index]))};
    }
    void append_groups(const OnigurumaSubject& subject, size_t base, Groups& groups) const {
        for (int index = 1; index < region_->num_regs; ++index) {
            groups.push_back(region_->beg[index] < 0 ? std::nullopt : std::optional(group(subject, index, base)));
        }
    }

private:
    std::pair<const OnigUChar*, const OnigUChar*> limits(const OnigurumaSubject& subject) const {
        const std::string_view text = subject.text();
        if (text.size() > INT_MAX) reporter_.fail("Oniguruma cannot match text longer than 2 GB");
        return {bytes_of(text.data()), bytes_of(text.data() + text.size())};
    }

    bool check(int status) const {
        if (status < ONIG_MISMATCH) reporter_.fail("Oniguruma gave up on the match: " + describe(status, {}));
        return status != ONIG_MISMATCH;
    }

    std::string describe(int status, OnigErrorInfo info) const {
        std::array<OnigUChar, ONIG_MAX_ERROR_MESSAGE_LEN> message{};
        api_.onig_error_code_to_str(message.data(), status, &info);
        return reinterpret_cast<const char*>(message.data());
    }

    const OnigurumaApi& api_;
    Reporter& reporter_;
    OnigRegex regex_ = nullptr;
    OnigRegion* region_;
    std::string error_;
};

// Writes a tree in Oniguruma's syntax. Every set is spelt out as ranges, so both engines agree on
// classes and case.
class Translator {
public:
    Translator(const RegexTree& tree, bool is_wide) : tree_(tree), is_wide_(is_wide) {
        for (const CharacterSet& set : tree.sets) sets_.push_back(spell_set(set));
        CharacterSet word(tree.flags.encoding, false);
        word.add('_', '_');
        if (tree.has_word_assertions) word.add_class("alnum");
        word_ = spell_set(word);
    }

    std::string spell(const RegexNode& node) const {
        switch (node.type) {
        case RegexNode::Type::Set: return sets_[node.index];
        case RegexNode::Type::Assert: return spell(node.assertion);
        case RegexNode::Type::Sequence: return join(node, "");
        case RegexNode::Type::Alternatives: return concat("(?:", join(node, "|"), ")");
        case RegexNode::Type::Group: return concat("(", join(node, ""), ")");
        case RegexNode::Type::Repeat:
            return concat("(?:", join(node, ""), "){", node.least, ",",
                          node.most == RegexNode::kUnbounded ? "" : std::to_string(node.most), "}");
        }
        return {};
    }

private:
    std::string join(const RegexNode& node, std::string_view separator) const {
        std::string text;
        for (const RegexNode& child : node.children)
            text += concat(&child == node.children.data() ? "" : separator, spell(child));
        return text;
    }

    std::string spell(Assertion assertion) const {
        const auto sides = [&](char before, char after) {
            return concat("(?<", before, word_, ")(?", after, word_, ")");
        };
        switch (assertion) {
        case Assertion::TextStart: return "(?<!(?m:.))";
        case Assertion::TextEnd: return "(?!(?m:.))";
        case Assertion::WordStart: return sides('!', '=');
        case Assertion::WordEnd: return sides('=', '!');
        case Assertion::WordBoundary: return concat("(?:", sides('!', '='), "|", sides('=', '!'), ")");
        case Assertion::NotWordBoundary: return concat("(?:", sides('=', '='), "|", sides('!', '!'), ")");
        }
        return {};
    }

    std::string spell_code(char32_t code) const {
        std::array<char, 8> digits{};
        std::to_chars(digits.begin(), digits.end(), uint32_t{OnigurumaSubject::stand_in(code)}, 16);
        return is_wide_ ? concat("\\x{", digits.data(), "}") : concat(code < 0x10 ? "\\x0" : "\\x", digits.data());
    }

    std::string spell_set(const CharacterSet& set) const {
        const char32_t last_narrow = tree_.flags.encoding == Encoding::Utf8 ? 0x7f : 0xff;
        std::string text;
        for (const CharacterSet::Range range : set.list_members(is_wide_ ? kInvalidByte + 0xff : last_narrow)) {
            text += concat(spell_code(range.first), "-", spell_code(range.last));
        }
        return text.empty() ? "[a&&b]" : concat("[", text, "]");
    }

    const RegexTree& tree_;
    bool is_wide_;
    std::vector<std::string> sets_;
    std::string word_;
};

class OnigurumaGroupFinder final : public GroupFinder {
public:
    OnigurumaGroupFinder(const RegexTree& tree, const RegexEnvironment& environment)
        : tree_(tree), environment_(environment) {}

    // The subject is the match alone, plus a character on each side where assertions may look.
    bool capture(std::string_view text, Span match, Groups& groups) override {
        const Encoding encoding = environment_.encoding;
        Span window = match;
        if (tree_.has_assertions && match.begin > 0)
            window.begin -= decode_last(text.substr(0, match.begin), encoding).size;
        if (tree_.has_assertions && match.end < text.size())
            window.end += decode(text.substr(match.end), encoding).size;
        const OnigurumaSubject subject(text.substr(window.begin, window.end - window.begin), encoding,
                                       *environment_.scanner);
        Pattern& pattern = pattern_for(subject.is_wide(), window.end > match.end);
        if (!pattern.error().empty() || !pattern.surely_matches_at(subject, match.begin - window.begin)) return false;
        pattern.append_groups(subject, window.begin, groups);
        return true;
    }

private:
    Pattern& pattern_for(bool is_wide, bool has_character_after) {
        std::optional<Pattern>& pattern = patterns_[(is_wide ? 2 : 0) + (has_character_after ? 1 : 0)];
        if (pattern) return *pattern;
        const std::string text =
            Translator(tree_, is_wide).spell(tree_.root) + (has_character_after ? "(?m:.)\\z" : "\\z");
        return pattern.emplace(environment_, text, Pattern::Syntax::Native, is_wide, ONIG_OPTION_NONE);
    }

    const RegexTree& tree_;
    const RegexEnvironment& environment_;
    std::array<std::optional<Pattern>, 4> patterns_;
};

class PerlMatcher final : public Matcher {
public:
    PerlMatcher(const Buffer& source, const RegexEnvironment& environment, bool ignores_case)
        : Matcher(environment.encoding),
          environment_(environment),
          pattern_(environment, subject_for(source.view()).text(), Pattern::Syntax::Perl,
                   environment.encoding == Encoding::Utf8,
                   ONIG_OPTION_CAPTURE_GROUP | (ignores_case ? ONIG_OPTION_IGNORECASE : ONIG_OPTION_NONE)) {}

    const std::string& error() const { return pattern_.error(); }

    Span next_match(std::string_view text, size_t from, size_t& undecided) override {
        if (!is_finding_all_) subject_.emplace(text, environment_.encoding, *environment_.scanner);
        const auto match =
            pattern_.search(*subject_, from) ? std::optional(pattern_.group(*subject_, 0)) : std::nullopt;
        if (match && (match->begin < from || match->begin > match->end))
            environment_.reporter.fail(R"(\K cannot be used in a look-around)");
        if (!match || match->end == text.size()) undecided = std::min(undecided, from);
        return match.value_or(kNoSpan);
    }

    // Checks the text once, not once for each match.
    void find_all(std::string_view text, Wanted wanted, Bounds& matches) override {
        subject_.emplace(text, environment_.encoding, *environment_.scanner);
        is_finding_all_ = true;
        Matcher::find_all(text, wanted, matches);
        is_finding_all_ = false;
    }

    void capture(std::string_view, Span match, Groups& groups) override {
        groups.assign(1, match);
        const OnigurumaSubject& subject = *subject_;
        // A match may begin after the attempt that found it, through \K.
        bool found = pattern_.surely_matches_at(subject, match.begin) && pattern_.group(subject, 0) == match;
        for (size_t from = 0; !found && from <= match.begin && pattern_.search(subject, from);) {
            found = pattern_.group(subject, 0) == match;
            if (pattern_.group(subject, 0).end <= from) break;
            from = pattern_.group(subject, 0).end;
        }
        if (!found) environment_.reporter.fail("Oniguruma cannot find the groups of this match");
        pattern_.append_groups(subject, 0, groups);
    }

    std::string strategy() override { return "Oniguruma, with Perl syntax"; }

private:
    OnigurumaSubject subject_for(std::string_view text) const {
        return {text, environment_.encoding, *environment_.scanner};
    }

    const RegexEnvironment& environment_;
    Pattern pattern_;
    std::optional<OnigurumaSubject> subject_;  // Of the last search.
    bool is_finding_all_ = false;
};

}  // namespace

std::unique_ptr<GroupFinder> make_group_finder(const RegexTree& tree, const RegexEnvironment& environment) {
    return std::make_unique<OnigurumaGroupFinder>(tree, environment);
}

CompiledRegex compile_perl_regex(std::string_view source, const RegexEnvironment& environment, bool ignores_case) {
    const RespeltRegex respelt = respell_perl_escapes(source, environment.encoding);
    if (!respelt.error.empty()) return {nullptr, {invalid_regex(source, respelt.error)}};
    auto matcher = std::make_unique<PerlMatcher>(Buffer(respelt.text), environment, ignores_case);
    if (!matcher->error().empty()) return {nullptr, {invalid_regex(source, matcher->error())}};
    return {std::move(matcher), {}};
}

const OnigurumaApi* load_oniguruma_dynamically() { return OnigurumaApi::load(); }

}  // namespace jitawk
