// SPDX-License-Identifier: GPL-3.0-or-later
#include "receiver/second_search.h"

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
    d_queue.pay_for_search(std::min(d_period_end, d_front.raw_end()));
    if (d_plan.due(d_front.active(), last)) {
        const double savings = d_budget.credit(), before = d_budget.spent();
        const bool searched = survey();
        d_budget.credit();
        // A survey that recovers packets earns another, if the savings covered its work.
        if (const double work = d_budget.spent() - before; searched)
            d_plan.done(work / d_front.memory(), savings >= work * d_budget.unit());
    }
    d_period_end += d_front.memory() / 2;
}

bool second_search::survey()
{
    const std::int64_t from = std::max(first_needed(), d_front.first());
    if (!d_front.survey(from))
        return false;
    rewind(from + d_search.history());
    d_search.run();
    return true;
}

void second_search::rewind(std::int64_t position)
{
    d_search.rewind(position);
    d_budget.rewind(d_search.position());
    d_log.withdraw_from(d_search.position());
}

} // namespace gr::ofdm_im
