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
    : d_layout(layout), d_reader(reader), d_frame(frame), d_limit(limit),
      d_result(result), d_window(frame.start.fine.origin + layout.symbol_len),
      d_bins(whole_vectors(layout.carriers.span))
{
    const preamble& start = frame.start;
    std::fill(
        d_bins + layout.carriers.span, d_bins + whole_vectors(layout.carriers.span), 0);
    result.trace.assign({ { start.fine.origin, 0, 0 }, { d_window, 0, 0 } });
    result.retuning = {};
    result.level = 1;
    result.fading = settings.fading;
    result.by_decisions = settings.learning_period > 0;
    reader.tune(start.fine);
    reader.faults().taper_limit = limit;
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
    if (settings.agile) {
        result.channel.expect_jumps();
        d_frequency.emplace(layout, start.fine.cfo_carriers);
        if (layout.carriers.pilots.size() >= slip_splicer::least_pilots)
            d_splicer.emplace(layout.carriers);
    }
}

void symbol_walk::next(gr_complex* y, gr_complex* h)
{
    tracker& channel = d_result.channel;
    const carrier_map& carriers = d_layout.carriers;
    const point_list& pilot_row = carriers.pilot_row(channel.drift().symbols());
    if (d_slipped)
        channel.slip(d_slipped);
    move_window();
    if (d_frequency) {
        const double cfo_carriers =
            d_frequency->follow(d_frame.samples, d_reader.dc(), d_window, d_limit);
        d_reader.retune(d_window - d_layout.cp_len / 2, cfo_carriers);
        d_result.retuning.add(cfo_carriers - d_frame.start.fine.cfo_carriers, 1);
    }

    // Or else a gain that has risen would look like clicks.
    d_reader.set_power(
        d_frame.start.fine.power *
        square(d_result.level * std::max(1.0f, channel.antenna().level())));
    carriers.gather(d_reader.read(d_frame.samples, d_window), 0, d_bins);
    if (d_splicer) {
        scratch<gr_complex> expected(carriers.span);
        channel.pilot_channel(expected);
        d_slipped = d_splicer->splice(d_reader, expected, pilot_row, d_bins);
    }
    weigh_carriers();
    channel.equalize(d_bins, pilot_row, y, h);
    d_result.trace.push_back(
        { d_window, channel.drift().phase(), channel.drift().slope() });
}

//! To the next symbol. It follows the sample clock, a whole sample at a time.
void symbol_walk::move_window()
{
    const double delay = d_result.channel.drift().delay();
    const std::int64_t steady = d_window + d_layout.symbol_len;
    const std::int64_t wanted = steady + (delay > most_delay) - (delay < -most_delay);
    d_result.end_wanted = wanted + d_layout.fft_len;
    d_window = std::min(wanted, d_limit - d_layout.fft_len);
    if (d_window != steady)
        d_result.channel.move_window(d_window - steady);
}

void symbol_walk::weigh_carriers()
{
    tracker& channel = d_result.channel;
    if (!d_frame.interference.empty()) {
        channel.reset_weights();
        channel.limit_weights(
            &d_frame.interference[channel.drift().symbols() * d_layout.carriers.span]);
    }
    if (!d_frame.start.weights.empty())
        channel.limit_weights(d_frame.start.weights.data());
}

void symbol_walk::learn(const gr_complex* x)
{
    tracker& channel = d_result.channel;
    if (!channel.can_learn())
        return;
    channel.learn(x);
    d_result.trace.back() = { d_window,
                              channel.drift().phase(),
                              channel.drift().slope() };
    if (!d_frequency) // else DC moves among the bins
        d_result.dc.learn(channel, d_reader);
}

} // namespace gr::ofdm_im
