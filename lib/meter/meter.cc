// SPDX-License-Identifier: GPL-3.0-or-later
#include "meter/meter.h"

#include "receiver/track/tracker.h"

#include <utility>

namespace gr::ofdm_im {
namespace {

//! At these band SNRs, noise spoils next to no header without a code, and with one.
constexpr double readable_db[] = { 12, 3 };
constexpr size_t shown_carriers = 4096;

//! A converter's limit may have any value once a driver has scaled it. So a stretch has
//! clipped if so many values share its peak. Below the least peak, coarse steps do that.
constexpr size_t stretch = 1024;
constexpr int flat_values = 8;
constexpr float least_peak = 0.1f;

bool has_clipped(const gr_complex* samples, size_t count)
{
    const float* values = reinterpret_cast<const float*>(samples);
    float peak = 0;
#pragma omp simd reduction(max : peak)
    for (size_t j = 0; j < 2 * count; ++j)
        peak = std::abs(values[j]) > peak ? std::abs(values[j]) : peak;
    int flat = 0;
    for (size_t j = 0; j < 2 * count; ++j)
        flat += std::abs(values[j]) == peak;
    return flat >= flat_values && peak >= least_peak;
}

} // namespace

meter::meter(const meter_plan& plan)
    : d_plan(plan), d_top_db(plan.top_db()),
      d_readable_db(
          readable_db[frame_catalog(plan.format()).layout(0).has_coded_header()]),
      d_check(plan), d_ledger(plan), d_shown(plan.rates())
{
}

void meter::begin()
{
    const std::lock_guard lock(d_mutex);
    d_ledger.begin(d_position = d_counts_from = 0);
}

void meter::note_samples(const per_antenna<const gr_complex*>& samples, size_t count)
{
    note_clipping(samples, count, 1);
    const std::lock_guard lock(d_mutex);
    d_position += count;
    d_reading.samples += count;
}

void meter::note_clipping(const per_antenna<const gr_complex*>& samples,
                          size_t count,
                          double ratio)
{
    size_t clipped = 0;
    for (size_t first = 0; first < count; first += stretch) {
        const size_t size = std::min(stretch, count - first);
        clipped += size * std::any_of(samples.begin(), samples.end(), [&](auto* each) {
                       return has_clipped(each + first, size);
                   });
    }
    const std::lock_guard lock(d_mutex);
    d_reading.clipped += clipped / ratio;
}

bool meter::is_planned(const frame_report& frame) const
{
    const int number = frame.contents.number;
    return frame.bytes == d_plan.packet_bytes() && number < d_plan.end() &&
           frame.kind == d_plan.rate_of(number);
}

void meter::note_frame(const frame_report& frame)
{
    std::optional<checked_frame> checked;
    const bool is_read = frame.result == frame_report::verdict::intact;
    if (is_read && is_planned(frame))
        checked = d_check(frame);

    const std::lock_guard lock(d_mutex);
    if (frame.position < d_counts_from && d_counts_from > 0)
        return;
    if (frame.result == frame_report::verdict::bad_header)
        d_reading.unreadable += frame.header_snr_db > d_readable_db;
    else if (!is_planned(frame) || (checked && !d_ledger.add(*checked)))
        ++d_reading.strangers;
    else if (checked && d_plan.level_db_of(checked->number) == d_top_db) {
        const size_t count = std::min(frame.raw.gains.size(), shown_carriers);
        raw_carriers& shown = d_shown[frame.kind];
        shown.received.assign(&frame.raw.received[0], &frame.raw.received[0] + count);
        shown.gains.assign(&frame.raw.gains[0], &frame.raw.gains[0] + count);
    }
}

void meter::end()
{
    const std::lock_guard lock(d_mutex);
    d_ledger.end(d_position);
}

meter_reading meter::reset(std::int64_t skipped)
{
    const std::lock_guard lock(d_mutex);
    meter_reading last = std::exchange(d_reading, {});
    last.points = d_ledger.counts();
    d_ledger.clear();
    d_ledger.begin(d_counts_from = d_position + skipped);
    return last;
}

meter_reading meter::reading() const
{
    const std::lock_guard lock(d_mutex);
    meter_reading now = d_reading;
    now.points = d_ledger.counts();
    return now;
}

std::vector<gr_complex> meter::carriers(int rate) const
{
    const std::lock_guard lock(d_mutex);
    const raw_carriers& shown = d_shown.at(rate);
    std::vector<gr_complex> equalised;
    for (size_t j = 0; j < shown.gains.size(); ++j)
        equalised.push_back(zero_forced(shown.received[j], shown.gains[j]));
    return equalised;
}

} // namespace gr::ofdm_im
