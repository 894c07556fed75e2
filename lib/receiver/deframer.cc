// SPDX-License-Identifier: GPL-3.0-or-later
#include "receiver/deframer.h"

#include "support/require.h"

namespace gr::ofdm_im {
namespace {

int checked_antennas(const frame_catalog& kinds, int rx_antennas)
{
    require_range("rx_antennas", rx_antennas, 1, max_rx_antennas);
    kinds.require_rx_antennas(rx_antennas);
    return rx_antennas;
}

} // namespace

deframer::deframer(frame_catalog kinds, const receiver_settings& settings)
    : d_layout(kinds.common()), d_antennas(checked_antennas(kinds, settings.rx_antennas)),
      d_front(d_layout->carriers, d_antennas),
      d_budget(settings, *d_layout, d_front.memory()), d_log(d_antennas),
      d_queue(std::move(kinds), settings, d_front, d_budget, d_plan, d_log),
      d_search(*d_layout, d_antennas, d_front, d_queue, d_plan),
      d_second(*d_layout, d_front, d_search, d_queue, d_budget, d_plan, d_log)
{
    restart(0);
}

void deframer::restart(std::int64_t position)
{
    d_log.restart();
    // Silence before the stream lets a frame start at its first sample.
    const int early = d_layout->fft_len / 2;
    d_front.restart(position, early + d_search.history());
    d_search.restart(position - early);
    d_second.restart(position);
    d_budget.restart(position);
}

void deframer::keep_reports(bool reports, bool carriers)
{
    d_log.keep_reports(reports || carriers);
    d_queue.reader().report(reports || carriers, carriers);
}

void deframer::push(const gr_complex* samples, size_t count)
{
    per_antenna<const gr_complex*> each;
    for (int a = 0; a < d_antennas; ++a)
        each.push_back(samples + a * count);
    push(each, count);
}

void deframer::push(const per_antenna<const gr_complex*>& samples, size_t count)
{
    d_budget.start_counting();
    for (size_t first = 0; first < count; first += scouts::longest_round) {
        const size_t size = std::min(count - first, scouts::longest_round);
        antenna_views views;
        for (const gr_complex* each : samples)
            views.push_back({ each + first, d_front.raw_end() });
        // Scouts work only on raw samples, not on cleaned ones.
        const scouts::round round(d_queue.helpers(),
                                  views,
                                  d_front.active() ? 0 : size,
                                  d_search.position(),
                                  d_queue.reader().shared());
        take(views, size);
    }
    d_budget.credit();
}

void deframer::take(const antenna_views& samples, size_t count)
{
    while (count > 0) {
        const std::int64_t keep = oldest();
        d_front.forget_before(keep);
        d_log.settle_before(keep);
        const size_t size =
            std::min({ count, size_t(d_second.period_end() - d_front.raw_end()) });
        d_front.push(samples, size);
        count -= size;
        d_search.run(true);
        d_log.release_before(first_undecided());
        if (d_front.raw_end() == d_second.period_end()) {
            d_second.end_period(false);
            d_log.release_before(first_undecided());
        }
    }
}

//! Searches as if silence followed the stream, and returns where that silence starts.
std::int64_t deframer::search_to_the_end()
{
    const std::int64_t end = d_front.raw_end();
    d_front.finish(d_search.lookahead() + d_layout->symbol_len);
    d_search.run();
    return end;
}

void deframer::flush()
{
    d_budget.start_counting();
    const std::int64_t end = search_to_the_end();
    d_second.end_period(true);
    d_queue.give_up_before(INT64_MAX);
    d_budget.credit();
    restart(end);
}

// A stream that pauses leaves time to spare. So the survey here takes no credit, and does
// not count against the survey_plan.
void deframer::pause()
{
    const work_budget budget = d_budget;
    const survey_plan plan = d_plan;
    const std::int64_t earliest = oldest() + d_search.history(),
                       searched = d_search.position();
    d_budget.start_counting();
    const std::int64_t end = search_to_the_end();
    const bool surveyed = d_plan.trouble() && d_second.survey();

    // Frames that the added silence cut off are searched again when the stream goes on.
    const std::int64_t cut = d_log.first_cut_by(end, d_search.lookahead()).value_or(end);
    d_queue.give_up_before(cut);
    d_log.settle_before(cut);
    d_front.resume();
    d_second.rewind(std::max(
        earliest, std::min(searched, cut - d_layout->symbol_len - d_search.history())));
    d_plan = plan;
    if (surveyed)
        d_plan.forget_trouble();
    d_budget = budget;
}

bool deframer::is_unsettled() const
{
    return d_queue.waits_past(d_front.raw_end()) || d_plan.trouble();
}

std::int64_t deframer::oldest() const
{
    return std::max(d_second.first_needed() - d_search.history(), d_front.first());
}

//! No packet is expected to turn up before this position.
std::int64_t deframer::first_undecided() const
{
    // A frame that the search has just passed may start a little after its trigger.
    return std::min({ d_search.position() + d_layout->symbol_len,
                      d_queue.first(),
                      d_plan.to_be_surveyed().value_or(INT64_MAX) });
}

} // namespace gr::ofdm_im
