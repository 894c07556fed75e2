// SPDX-License-Identifier: GPL-3.0-or-later
#include "receiver/repair/replay.h"

namespace gr::ofdm_im {

float replay::errors(size_t symbol, gr_complex* out) const
{
    const carrier_map& carriers = layout.carriers;
    work::count(work::replayed, layout.fft_len);
    const symbol_trace& trace = symbols[symbol];
    std::copy_n(reader.read(samples, trace.window), layout.fft_len, out);
    scratch<gr_complex> channel(carriers.span);
    write_ramp(trace.phase, trace.slope, carriers.span, channel);
    multiply(channel, gains.data(), carriers.span, channel);
    const auto explain = [&](int place, gr_complex sent) {
        out[carriers.bin(place)] -= channel[place] * sent;
    };

    if (symbol < 2) {
        for (int place = 0; place < carriers.span; ++place)
            explain(place, layout.sync[symbol][place]);
    } else {
        const carrier_set& set = carriers.at(symbol - 2);
        const size_t count = carriers.data_count;
        scratch<gr_complex> y(count), h(count), x(count);
        for (size_t j = 0; j < count; ++j) {
            y[j] = out[set.data_bins[j]];
            h[j] = channel[set.data[j]];
        }
        guess(symbol - 2, y, h, x);
        for (size_t j = 0; j < count; ++j)
            explain(set.data[j], x[j]);
        for (size_t j = 0; j < set.pilots.size(); ++j)
            explain(set.pilots[j], carriers.pilot_row(symbol - 2)[j]);
    }
    return total_energy(out, layout.fft_len);
}

bool replay::likelier_than_silence(size_t first) const
{
    scratch<gr_complex> bins(layout.fft_len);
    for (size_t symbol = first; symbol < symbols.size(); ++symbol) {
        const float energy =
            total_energy(reader.read(samples, symbols[symbol].window), layout.fft_len);
        if (!(errors(symbol, bins) < energy))
            return false;
    }
    return true;
}

} // namespace gr::ofdm_im
