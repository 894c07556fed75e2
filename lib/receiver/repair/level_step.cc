// SPDX-License-Identifier: GPL-3.0-or-later
// A step inside an FFT window spreads every carrier over its neighbours, and one sample
// on the wrong side of it can cost the symbol. So power places the step roughly, and once
// the frame has been tracked with that, the decisions' errors place it exactly.

#include "receiver/repair/faults.h"
#include "receiver/signal/statistics.h"

#include <numeric>
#include <utility>

namespace gr::ofdm_im {
namespace {

constexpr double least_db = 0.4, most_db = 20;

//! The energy in each FFT window, as if all had been sent alike.
std::vector<double> window_energies(const replay& frame)
{
    const frame_layout& layout = frame.layout;
    scratch<gr_complex> window(layout.fft_len);
    const gr_complex dc = frame.reader.dc();
    std::vector<double> energies;
    work::count(work::fft, layout.fft_len * frame.symbols.size());
    for (const symbol_trace& symbol : frame.symbols) {
        const gr_complex* in = frame.samples.at(symbol.window);
        for (int j = 0; j < layout.fft_len; ++j)
            window[j] = in[j] - dc;
        energies.push_back(total_energy(window, layout.fft_len));
    }
    for (int w = 0; w < 2; ++w)
        energies[w] *= layout.carriers.used_count /
                       total_energy(layout.sync[w].data(), layout.carriers.span);
    return energies;
}

//! The first symbol of the later level, or 0 if the level is steady.
size_t changed_symbol(const std::vector<double>& energies, double variance)
{
    std::vector<double> logs;
    for (const double energy : energies)
        logs.push_back(std::log(energy + 1e-60));
    const double all = std::accumulate(logs.begin(), logs.end(), 0.0),
                 count = logs.size();
    double before = 0, most = 16 * variance;
    size_t best = 0;
    for (size_t s = 1; s < logs.size(); ++s) {
        before += logs[s - 1];
        const double change = (all - before) / (count - s) - before / s;
        if (const double score = change * change * s * (count - s) / count;
            score > most) {
            most = score;
            best = s;
        }
    }
    return best;
}

//! The likeliest step in the power of samples that lie between two steady levels.
bool place_by_power(const replay& frame,
                    const std::vector<double>& energies,
                    size_t later)
{
    const int fft_len = frame.layout.fft_len;
    const std::int64_t first = frame.symbols[later - 1].window;
    const int count = frame.symbols[later].window + fft_len - first;
    work::count(work::replayed, 3 * count);
    std::vector<double> sums{ 0 };
    for (int j = 0; j < count; ++j)
        sums.push_back(sums.back() +
                       std::norm(*frame.samples.at(first + j) - frame.reader.dc()));
    const double earlier =
                     std::accumulate(energies.begin(), energies.begin() + later - 1, 0.0),
                 after =
                     std::accumulate(energies.begin() + later + 1, energies.end(), 0.0);

    double most = -INFINITY, ratio = 1;
    repairs& faults = frame.reader.faults();
    for (int j = 2; j < count - 1; ++j) {
        const double left = double(later - 1) * fft_len + j,
                     right = double(energies.size() - later - 1) * fft_len + count - j;
        const double old_power = (earlier + sums[j]) / left + 1e-60,
                     new_power = (after + sums[count] - sums[j]) / right + 1e-60;
        const double score = -left * std::log(old_power) - right * std::log(new_power);
        if (score > most) {
            most = score;
            ratio = old_power / new_power;
            faults.step_position = first + j;
        }
    }
    const double db = std::abs(10 * std::log10(ratio));
    if (!(db >= least_db && db <= most_db))
        return false;
    faults.step_factor = std::sqrt(ratio);
    return true;
}

void place_by_errors(const replay& frame, size_t later)
{
    const int fft_len = frame.layout.fft_len;
    std::int64_t& position = frame.reader.faults().step_position;
    scratch<gr_complex> errors(fft_len);
    const auto error = [&](size_t symbol, int into) {
        position = frame.symbols[symbol].window + std::clamp(into, 0, fft_len);
        return frame.errors(symbol, errors);
    };
    // A step in one of the two windows leaves the other whole, at the old or the new
    // level.
    const float whole[] = { error(later, 0), error(later - 1, fft_len) };
    float least = INFINITY;
    std::int64_t best = 0;
    for (int side = 0; side < 2; ++side) {
        const size_t symbol = later - 1 + side;
        const int into =
            find_peak(fft_len / 2, fft_len / 2, fft_len / 64, 0.6, [&](double into) {
                return -error(symbol, int(into));
            });
        if (const float sum = error(symbol, into) + whole[side]; !(sum >= least)) {
            least = sum;
            best = position;
        }
    }
    position = best;
}

//! Compares how much too strong the samples on each side of the step are.
void refine_factor(const replay& frame, size_t later)
{
    const int fft_len = frame.layout.fft_len;
    float& factor = frame.reader.faults().step_factor;
    scratch<gr_complex> errors(fft_len), sides(2 * fft_len);
    double excess[2] = {}, energy[2] = { 1e-30, 1e-30 };
    const size_t last = std::min(frame.symbols.size(), later + 8);
    for (size_t s = later - std::min<size_t>(later, 8); s < last; ++s) {
        frame.errors(s, errors);
        const std::int64_t window = frame.symbols[s].window;
        const float kept = std::exchange(factor, 0);
        std::copy_n(frame.reader.read(frame.samples, window), fft_len, sides.data());
        factor = kept;
        const gr_complex* bins = frame.reader.read(frame.samples, window);
        std::transform(
            bins, bins + fft_len, sides.data(), sides + fft_len, std::minus<>());
        for (int side = 0; side < 2; ++side) {
            excess[side] += correlation(errors, sides + side * fft_len, fft_len).real();
            energy[side] += total_energy(sides + side * fft_len, fft_len);
        }
    }
    const double ratio = (1 - excess[1] / energy[1]) / (1 - excess[0] / energy[0]);
    if (ratio > 0.5 && ratio < 2)
        factor *= ratio;
}

} // namespace

bool find_level_step(const replay& frame, float snr)
{
    // Of the logarithm of a symbol's energy: QAM's own share, and the noise's.
    const double variance =
        std::min(1.0, 0.4 + 2 / (snr + 1e-9)) / frame.layout.carriers.used_count;
    const std::vector<double> energies = window_energies(frame);
    const size_t later = changed_symbol(energies, variance);
    if (later == 0)
        return false;
    if (frame.reader.faults().step_factor == 1)
        return place_by_power(frame, energies, later);
    place_by_errors(frame, later);
    refine_factor(frame, later);
    return true;
}

} // namespace gr::ofdm_im
