// SPDX-License-Identifier: GPL-3.0-or-later
#include "receiver/second_search.h"

#include "receiver/work.h"

namespace gr::ofdm_im {

void second_search::restart(std::int64_t position)
{
    d_plan = {};
    d_period_end = position + d_front.memory() / 2;
}

std::int64_t second_search::first_needed() const
{
    const std::int64_t position = std::min(
        { d_search.position(), d_plan.trouble().value_or(INT64_MAX), d_queue.first() });
    // A trigger may lie well before its frame, and the search looks back from there.
    return std::min(position - d_symbol_len - 2 * d_search.history(),
                    d_period_end - d_front.memory());
}

void second_search::end_period(bool last)
{
    d_queue.pay_until(std::min(d_period_end, d_front.raw_end()));
    const std::int64_t from = std::max(first_needed(), d_front.first());
    if (d_plan.due(d_front.active(), last) && d_front.survey(from)) {
        // One that brings packets earns another, if the savings have paid for it.
        const double price = work::survey(d_front);
        const bool paid = d_budget.credit() >= price;
        d_budget.spend(price);
        d_search.rewind(from + d_search.history());
        d_budget.rewind(d_search.position());
        d_log.withdraw_from(std::max(d_search.position(), d_order.last_released()));
        d_search.run();
        d_plan.done(price / d_front.memory(), paid);
    }
    d_period_end += d_front.memory() / 2;
}

} // namespace gr::ofdm_im
