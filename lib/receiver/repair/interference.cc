// SPDX-License-Identifier: GPL-3.0-or-later
#include "receiver/repair/interference.h"

#include "receiver/signal/leakage.h"
#include "receiver/signal/work.h"

namespace gr::ofdm_im {
namespace {

//! Energies are averaged over about this many cells. More would find a weaker signal, and
//! blur its edges. They lie along the symbols, and at large FFT sizes along the carriers.
constexpr int box_cells = 15, fft_len_for_one_carrier = 64;
//! The threshold for a loud cell, as noise_ceiling() takes it. It is at least the second
//! value, which the errors of the gains cannot explain.
constexpr double surprise = 9, least_ceiling = 2;
//! A symbol with more of its carriers loud than this has had a noise burst, or a change
//! of level.
constexpr double most_loud = 0.5;

} // namespace

std::vector<float> map_interference(const frame_layout& layout,
                                    symbol_reader& reader,
                                    sample_view samples,
                                    const gain_tracker& antenna,
                                    int symbols)
{
    const carrier_map& carriers = layout.carriers;
    const int span = carriers.span;
    const int across = std::min(box_cells, layout.fft_len / fft_len_for_one_carrier) / 2,
              along = box_cells / (2 * across + 1) / 2;
    scratch<float> expected(span);
    for (int c = 0; c < span; ++c)
        expected[c] = std::norm(antenna.gains()[c]) + antenna.noise_var();

    work::count(work::interference_mapped, symbols * span);
    // Each cell's energy over the expected one.
    std::vector<float> cells(symbols * span);
    scratch<gr_complex> bins(span);
    for (int s = 0; s < symbols; ++s) {
        const std::int64_t window =
            std::min(reader.settings().origin + (2 + s) * std::int64_t(layout.symbol_len),
                     reader.faults().taper_limit - layout.fft_len);
        carriers.gather(reader.read(samples, window), 0, bins);
        float* row = &cells[s * span];
        for (int c = 0; c < span; ++c)
            row[c] = carriers.used[c] * std::norm(bins[c]) / expected[c];
        blur(row, span, 1, across);
    }
    for (int c = 0; c < span; ++c)
        blur(&cells[c], symbols, span, along);

    const int least_cells = (2 * across + 1) * std::min(symbols, along + 1);
    const float ceiling = std::max(least_ceiling, noise_ceiling(least_cells, surprise));
    std::vector<int> loud(symbols);
    for (int s = 0; s < symbols; ++s)
        loud[s] = std::count_if(&cells[s * span],
                                &cells[s * span] + span,
                                [&](float cell) { return cell > ceiling; });
    if (const int most = *std::max_element(loud.begin(), loud.end());
        most == 0 || most > most_loud * span)
        return {};

    // No taper hides the edge of a signal that starts or stops within a window.
    const leakage steady(carriers, reader.faults().taper), abrupt(carriers, 0);
    scratch<float> interference(span);
    for (int s = 0; s < symbols; ++s) {
        const leakage& leaks =
            s > 0 && loud[s - 1] && (s + 1 == symbols || loud[s + 1]) ? steady : abrupt;
        float* row = &cells[s * span];
        for (int c = 0; c < span; ++c)
            interference[c] = row[c] > ceiling ? (row[c] - 1) * expected[c] : 0;
        leaks.weigh(interference, antenna.noise_var(), row);
    }
    return cells;
}

} // namespace gr::ofdm_im
