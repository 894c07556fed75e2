// SPDX-License-Identifier: GPL-3.0-or-later
#include "receiver/symbol_walk.h"

namespace gr::ofdm_im {
namespace {

//! The FFT window moves once the signal has drifted by this many samples. It is over a
//! half, so that the window cannot move straight back.
constexpr double most_delay = 0.75;

} // namespace

symbol_walk::symbol_walk(const frame_layout& layout,
                         symbol_readers& readers,
                         const located_frame& frame,
                         std::int64_t limit,
                         const pass_settings& settings,
                         pass_result& result)
    : d_layout(layout), d_frame(frame), d_limit(limit), d_result(result),
      d_window(frame.start.best().fine.origin + layout.symbol_len),
      d_memory(frame.start.antennas.size() * whole_vectors(layout.carriers.span))
{
    const preamble& start = frame.start;
    const size_t span = layout.carriers.span, stride = whole_vectors(span);
    result.trace.assign({ { start.best().fine.origin, 0, 0 }, { d_window, 0, 0 } });
    result.retuning = {};
    result.level = 1;
    result.has_matrix = false;
    result.fade_db = 0;
    result.is_fitted = false;
    result.by_decisions = settings.learning_period > 0;
    for (size_t a = 0; a < start.antennas.size(); ++a) {
        const tuning& fine = start.antennas[a].fine;
        symbol_reader& reader = readers[fine.input];
        gr_complex* const bins = d_memory + a * stride;
        d_bins.push_back(bins);
        d_antennas.push_back({ &reader, frame.samples[fine.input], fine.power, bins });
        std::fill(bins + span, bins + stride, 0);
        reader.tune(fine);
        reader.faults().taper_limit = limit;
        result.dc[a].start(layout.carriers, reader, start.antennas[a].dc);
    }
    result.start_channel(start);
    if (settings.model == channel_model::jumping) {
        result.channel.expect_jumps();
        d_frequency.emplace(layout, start.best().fine.cfo_carriers);
        if (layout.carriers.fewest_pilots >= slip_splicer::least_pilots)
            d_splicer.emplace(layout.carriers);
    }
}

void symbol_walk::next(gr_complex* y, gr_complex* h)
{
    tracker& channel = d_result.channel;
    const carrier_map& carriers = d_layout.carriers;
    const size_t symbol = channel.drift().symbols();
    if (d_slipped)
        channel.slip(d_slipped);
    move_window();
    if (d_frequency)
        retune();

    // Without this, a gain that has risen would look like clicks.
    const double rise = square(d_result.level * std::max(1.0f, channel.sum().level()));
    for (const antenna& each : d_antennas) {
        each.reader->set_power(each.power * rise);
        carriers.gather(each.reader->read(each.samples, d_window), 0, each.bins);
    }
    if (d_splicer)
        splice(symbol);
    weigh_carriers();
    channel.equalize(d_bins, symbol, y, h);
    d_result.trace.push_back(
        { d_window, channel.drift().phase(), channel.drift().slope() });
}

// This function and the next use only the best antenna.
void symbol_walk::retune()
{
    const antenna& best = d_antennas[0];
    const double cfo_carriers =
        d_frequency->follow(best.samples, best.reader->dc(), d_window, d_limit);
    for (const antenna& each : d_antennas)
        each.reader->retune(d_window - d_layout.cp_len / 2, cfo_carriers);
    d_result.retuning.add(cfo_carriers - d_frame.start.best().fine.cfo_carriers, 1);
}

void symbol_walk::splice(size_t symbol)
{
    scratch<gr_complex> expected(d_layout.carriers.span);
    d_result.channel.channel(d_layout.carriers.at(symbol).pilots, expected);
    const auto found =
        d_splicer->find(*d_antennas[0].reader, expected, symbol, d_antennas[0].bins);
    d_slipped = found.lost;
    for (size_t a = 0; d_slipped && a < d_antennas.size(); ++a)
        d_splicer->splice(*d_antennas[a].reader, found, d_antennas[a].bins);
}

//! Moves the FFT window to the next symbol. It follows the sample clock in steps of one
//! sample.
void symbol_walk::move_window()
{
    const double delay = d_result.channel.drift().delay();
    const bool jumps = d_frame.jump.symbol == 2 + d_result.channel.drift().symbols();
    const std::int64_t steady =
        d_window + d_layout.symbol_len + jumps * d_frame.jump.samples;
    const std::int64_t wanted = steady + (delay > most_delay) - (delay < -most_delay);
    d_result.end_wanted = wanted + d_layout.fft_len;
    d_window = std::min(wanted, d_limit - d_layout.fft_len);
    if (d_window != steady)
        d_result.channel.slip(d_window - steady);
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
    // With a frequency tracker, DC moves among the bins.
    for (size_t a = 0; !d_frequency && a < d_antennas.size(); ++a)
        d_result.dc[a].learn(channel, a, *d_antennas[a].reader);
}

} // namespace gr::ofdm_im
