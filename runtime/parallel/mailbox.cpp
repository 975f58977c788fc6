#include "runtime/parallel/mailbox.h"

#include <algorithm>
#include <span>

namespace jitawk {

void Inbox::start(uint32_t transaction, const Mail* first, const Mail& rest) {
    transaction_ = transaction;
    rest_ = &rest;
    turn_to(first != nullptr ? *first : rest);
}

void Inbox::turn_to(const Mail& mail) {
    const Buffer& bytes = mail.routes[transaction_];
    const std::span routes(reinterpret_cast<const Route*>(bytes.data()), bytes.size() / sizeof(Route));
    mail_ = &mail;
    end_ = routes.data() + routes.size();
    next_ = std::find_if(routes.data(), end_, [&](Route route) {
        return load<RequestHeader>(mail.request_at(route)).number() >= mail.first_request;
    });
}

}  // namespace jitawk
