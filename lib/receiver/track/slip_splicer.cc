// SPDX-License-Identifier: GPL-3.0-or-later
#include "receiver/track/slip_splicer.h"

#include "receiver/track/slip_detector.h"
#include "receiver/signal/work.h"

namespace gr::ofdm_im {
namespace {

//! If the pilots' coherence with the expected ones is above this, a slip has done too
//! little harm to repair.
constexpr float enough_coherence = 0.9f;
//! A splice must improve the match by this much. Chance gives less.
constexpr float least_gain = 1.1f;
constexpr int reach = slip_detector::reach;

} // namespace

slip_splicer::slip_splicer(const carrier_map& carriers)
    : d_map(carriers), d_ifft(carriers.fft_len)
{
}

slip_splicer::slip slip_splicer::find(symbol_reader& reader,
                                      const gr_complex* channel,
                                      size_t symbol,
                                      const gr_complex* bins)
{
    const int size = d_map.fft_len;
    std::fill_n(d_ifft.input(), size, 0);
    const point_list& pilot_row = d_map.pilot_row(symbol);
    gr_complex match = 0;
    float bin_energy = 0, expected_energy = 0;
    for (size_t j = 0; j < pilot_row.size(); ++j) {
        const int place = d_map.at(symbol).pilots[j];
        const gr_complex expected = d_ifft.input()[d_map.bin(place)] =
            channel[place] * pilot_row[j];
        match += bins[place] * std::conj(expected);
        bin_energy += std::norm(bins[place]);
        expected_energy += std::norm(expected);
    }
    if (!(std::abs(match) <
          enough_coherence * std::sqrt(bin_energy) * std::sqrt(expected_energy)))
        return {};

    // The waveform is extended cyclically at both ends.
    work::count(work::spliced, size);
    scratch<gr_complex> waveform(size + 2 * reach);
    const gr_complex* pilots = d_ifft.run();
    std::copy_n(pilots,
                reach,
                std::copy_n(pilots,
                            size,
                            std::copy_n(pilots + size - reach, reach, waveform.data())));
    const gr_complex* window = reader.last_window();

    const int blocks = size / energy_block;
    const auto block_match = [&](int block, int lost) {
        const int first = block * energy_block;
        return correlation(window + first, waveform + reach + first + lost, energy_block);
    };
    scratch<gr_complex> unslipped(blocks);
    for (int b = 0; b < blocks; ++b)
        unslipped[b] = block_match(b, 0);
    float best = std::norm(least_gain * match);
    int best_lost = 0, best_first = 0;
    for (int lost = -reach; lost <= reach; ++lost) {
        gr_complex sum = match;
        for (int b = blocks - 1; lost != 0 && b >= 0; --b)
            if (std::norm(sum += block_match(b, lost) - unslipped[b]) > best) {
                best = std::norm(sum);
                best_lost = lost;
                best_first = b * energy_block;
            }
    }
    return { best_lost, best_first };
}

void slip_splicer::splice(symbol_reader& reader, slip found, gr_complex* bins) const
{
    const int size = d_map.fft_len;
    gr_complex* spliced = reader.last_window();
    scratch<gr_complex> window(size);
    std::copy_n(spliced, size, window.data());
    for (int j = found.first; j < size; ++j)
        spliced[(j + found.lost + size) % size] = window[j];
    d_map.gather(reader.read_last_window(), 0, bins);
}

} // namespace gr::ofdm_im
