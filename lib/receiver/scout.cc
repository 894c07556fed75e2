// SPDX-License-Identifier: GPL-3.0-or-later
#include "receiver/scout.h"

#include "receiver/clean/front_end.h"
#include "receiver/signal/kernels.h"

namespace gr::ofdm_im {
namespace {

//! The length of a scan, in FFT lengths. It is short, since whatever it scans after a
//! frame's start is wasted.
constexpr int scan_length = 12;

} // namespace

scout::scout(const frame_catalog& kinds, const receiver_settings& settings)
    : d_layout(kinds.common()), d_finder(*d_layout, settings.rx_antennas),
      d_budget(settings, *d_layout, front_end::memory_for(d_layout->fft_len)),
      d_demodulator(kinds, settings.rx_antennas, d_budget),
      d_samples(settings.rx_antennas)
{
}

void scout::run(const task& stretch, const reporter& report)
{
    const int step = d_finder.step(), symbol_len = d_layout->symbol_len;
    const std::int64_t from = std::max(stretch.samples[0].first,
                                       stretch.first - symbol_len - d_finder.history());
    const std::int64_t last =
        std::min(stretch.last, stretch.end - (4 + d_layout->header_symbols) * symbol_len);
    antenna_views samples;
    for (std::vector<gr_complex>& copy : d_samples) {
        copy.resize(std::max<size_t>(copy.size(), stretch.end - from + symbol_len));
        samples.push_back({ copy.data(), from });
    }
    std::int64_t copied = from;
    const auto need = [&](std::int64_t until) {
        until = std::clamp(until, copied, stretch.end);
        for (size_t a = 0; a < d_samples.size(); ++a)
            copy_tame_values(stretch.samples[a].at(copied),
                             until - copied,
                             &d_samples[a][copied - from]);
        copied = until;
    };
    const auto on_grid = [&](std::int64_t position) {
        return position + ((stretch.grid - position) % step + step) % step;
    };

    d_budget.start_counting();
    d_budget.restart(from);
    d_demodulator.set_shared(stretch.state);
    std::int64_t next = on_grid(from + d_finder.history());
    while (next < last && report(next - symbol_len, nullptr)) {
        const std::int64_t first = next;
        const int places = divide_up(
            std::min<std::int64_t>(last - first, scan_length * d_layout->fft_len), step);
        next += places * step;
        need(next + (4 + d_layout->header_symbols) * symbol_len);
        for (const trigger& candidate : d_finder.scan(samples, first, places)) {
            pending_frame frame;
            const auto found = d_finder.test(samples, candidate, true).frame;
            if (!found || !d_demodulator.open({ samples, {} }, *found, frame) ||
                frame.end > stretch.end)
                continue;
            need(frame.end + symbol_len);
            d_demodulator.first_try({ samples, {} }, frame);
            next = std::max(next, on_grid(frame.end - symbol_len));
            report(frame.position + 1, &frame);
            break;
        }
    }
}

} // namespace gr::ofdm_im
