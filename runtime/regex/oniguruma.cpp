#include "runtime/regex/oniguruma.h"

#include <oniguruma.h>

#include <algorithm>
#include <climits>

#include "runtime/regex/oniguruma_subject.h"
#include "runtime/regex/perl_escapes.h"
#include "runtime/support/shared_library.h"
#include "runtime/support/strings.h"

namespace jitawk {
namespace {

#define JITAWK_ONIGURUMA_SYMBOLS(X) \
    X(onig_initialize)              \
    X(onig_new)                     \
    X(onig_free)                    \
    X(onig_match)                   \
    X(onig_search)                  \
    X(onig_region_new)              \
    X(onig_region_free)             \
    X(onig_error_code_to_str)       \
    X(OnigEncodingASCII)            \
    X(OnigEncodingUTF8)             \
    X(OnigSyntaxPerl_NG)
JITAWK_DEFINE_LIBRARY(OnigurumaApi, "libonig.so.5", JITAWK_ONIGURUMA_SYMBOLS);

const OnigUChar* bytes_of(const char* text) { return reinterpret_cast<const OnigUChar*>(text); }

const OnigurumaApi& require_api(const RegexEnvironment& environment) {
    const OnigurumaApi* api = OnigurumaApi::load();
    if (api == nullptr) environment.reporter.fail("--regex=perl needs libonig.so.5, which cannot be loaded");
    // This must run once, before any thread uses the library.
    [[maybe_unused]] static const int status =
        api->onig_initialize(std::array{api->OnigEncodingASCII, api->OnigEncodingUTF8}.data(), 2);
    return *api;
}

// One compiled pattern, and the groups of its last match.
class Pattern {
public:
    Pattern(const RegexEnvironment& environment, std::string_view pattern, OnigOptionType options)
        : api_(require_api(environment)), reporter_(environment.reporter), region_(api_.onig_region_new()) {
        if (region_ == nullptr) out_of_memory();
        OnigErrorInfo info{};
        const int status =
            api_.onig_new(&regex_, bytes_of(pattern.data()), bytes_of(pattern.data() + pattern.size()), options,
                          environment.encoding == Encoding::Utf8 ? api_.OnigEncodingUTF8 : api_.OnigEncodingASCII,
                          api_.OnigSyntaxPerl_NG, &info);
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

    Span group(const OnigurumaSubject& subject, int index) const {
        return {subject.to_original(static_cast<size_t>(region_->beg[index])),
                subject.to_original(static_cast<size_t>(region_->end[index]))};
    }
    void append_groups(const OnigurumaSubject& subject, Groups& groups) const {
        for (int index = 1; index < region_->num_regs; ++index) {
            groups.push_back(region_->beg[index] < 0 ? std::nullopt : std::optional(group(subject, index)));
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

class PerlMatcher final : public Matcher {
public:
    PerlMatcher(const Buffer& source, const RegexEnvironment& environment, bool ignores_case)
        : Matcher(environment.encoding),
          environment_(environment),
          pattern_(environment, subject_for(source.view()).text(),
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
        pattern_.append_groups(subject, groups);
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

CompiledRegex compile_perl_regex(std::string_view source, const RegexEnvironment& environment, bool ignores_case) {
    const RespeltRegex respelt = respell_perl_escapes(source, environment.encoding);
    if (!respelt.error.empty()) return {nullptr, {invalid_regex(source, respelt.error)}};
    auto matcher = std::make_unique<PerlMatcher>(Buffer(respelt.text), environment, ignores_case);
    if (!matcher->error().empty()) return {nullptr, {invalid_regex(source, matcher->error())}};
    return {std::move(matcher), {}};
}

}  // namespace jitawk
