#include "runtime/parallel/mailbox.h"

#include <algorithm>

namespace jitawk {

void Outbox::note_route(uint32_t transaction, size_t shard) {
    mail_->routes[transaction].push_back(
        {static_cast<uint32_t>(shard), static_cast<uint32_t>(batch_->requests.size())});
}

void Inbox::start(uint32_t transaction, const Mail* first, const Mail& rest) {
    transaction_ = transaction;
    rest_ = &rest;
    turn_to(first != nullptr ? *first : rest);
}

void Inbox::turn_to(const Mail& mail) {
    const std::vector<Route>& routes = mail.routes[transaction_];
    mail_ = &mail;
    end_ = routes.data() + routes.size();
    next_ = std::find_if(routes.data(), end_, [&](Route route) {
        return load<RequestHeader>(mail.request_at(route)).number() >= mail.first_request;
    });
}

}  // namespace jitawk
