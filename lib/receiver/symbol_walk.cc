// SPDX-License-Identifier: GPL-3.0-or-later
#include "receiver/symbol_walk.h"

namespace gr::ofdm_im {
namespace {

//! The window moves once the signal has slid this many samples. Past a half, it cannot
//! move straight back.
constexpr double most_delay = 0.75;

} // namespace

symbol_walk::symbol_walk(const frame_layout& layout,
                         symbol_reader& reader,
                         const located_frame& frame,
                         std::int64_t limit,
                         const pass_settings& settings,
                         pass_result& result)
    : d_layout(layout), d_reader(reader), d_samples(frame.samples), d_limit(limit),
      d_result(result), d_window(frame.start.fine.origin + layout.symbol_len),
      d_bins(whole_vectors(layout.carriers.span))
{
    const preamble& start = frame.start;
    std::fill(
        d_bins + layout.carriers.span, d_bins + whole_vectors(layout.carriers.span), 0);
    result.trace.assign({ { start.fine.origin, 0, 0 }, { d_window, 0, 0 } });
    reader.tune(start.fine);
    if (settings.hindsight) {
        reader.set_dc(result.dc.value());
        result.channel.rewind();
        return;
    }
    result.channel.start(
        start.channel.data(), start.energy.data(), start.noise_var, start.rate_var);
    result.dc.start(layout.carriers, reader, start.dc);
    if (settings.fading)
        result.channel.expect_fading();
}

void symbol_walk::next(gr_complex* y, gr_complex* h)
{
    // The window follows the sample clock, a whole sample at a time.
    tracker& channel = d_result.channel;
    const double delay = channel.drift().delay();
    const std::int64_t steady = d_window + d_layout.symbol_len;
    const std::int64_t wanted = steady + (delay > most_delay) - (delay < -most_delay);
    d_result.end_wanted = wanted + d_layout.fft_len;
    d_window = std::min(wanted, d_limit - d_layout.fft_len);
    channel.move_window(d_window - steady);

    d_layout.carriers.gather(d_reader.read(d_samples, d_window), 0, d_bins);
    channel.equalize(
        d_bins, d_layout.carriers.pilot_row(channel.drift().symbols()), y, h);
    d_result.trace.push_back(
        { d_window, channel.drift().phase(), channel.drift().slope() });
}

void symbol_walk::learn(const gr_complex* x)
{
    tracker& channel = d_result.channel;
    channel.learn(x);
    d_result.trace.back() = { d_window,
                              channel.drift().phase(),
                              channel.drift().slope() };
    d_result.dc.learn(channel, d_reader);
}

} // namespace gr::ofdm_im
