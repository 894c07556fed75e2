// SPDX-License-Identifier: GPL-3.0-or-later
#include "receiver/track/prefix_match.h"

#include "receiver/signal/statistics.h"

#include <numeric>

namespace gr::ofdm_im {
namespace {

//! The largest correction of the CFO, in carriers. Fading moves the sync words' CFO by
//! less, so a larger one comes from an interferer.
constexpr double most_retuning = 0.2;
//! As noise_ceiling() takes it: how far the mismatch at the FFT window may lie above the
//! least mismatch.
constexpr double window_surprise = 4;
//! Paths that leak no more than the noise do little harm.
constexpr float harmless_mismatch = 2;
//! The mismatch is averaged over one part in so many of the prefix.
constexpr int smoothed_parts = 32;

//! A sample's score for a timing is its match with its copy, less this share of its
//! energy. A larger share finds the edges of the prefix better, and a smaller one stands
//! more noise.
constexpr float energy_share = 0.5f;
//! A jump must raise that score by so many times what noise does.
constexpr float least_jump_score = 3;

//! Adds copy * conj(sample), and their mean energy, for \p count samples from \p first
//! on, counted from the symbol's FFT window.
void add_matches(const frame_samples& frame,
                 int symbol,
                 int first,
                 int count,
                 gr_complex* products,
                 float* energies)
{
    const int fft_len = frame.layout.fft_len;
    const std::int64_t position =
        frame.start.origin + symbol * frame.layout.symbol_len + first;
    const gr_complex *in = frame.samples.at(position), dc = frame.start.dc;
    const float gain = frame.start.gain;
    count = std::min<std::int64_t>(count, frame.limit - fft_len - position);
    work::count(work::prefix_matched, std::max(0, count));
    for (int j = 0; j < count; ++j) {
        const gr_complex sample = (in[j] - dc) * gain,
                         copy = (in[j + fft_len] - dc) * gain;
        products[j] += copy * std::conj(sample);
        energies[j] += (std::norm(sample) + std::norm(copy)) / 2;
    }
}

} // namespace

// Where there is no inter-symbol interference, a sample differs from its copy by noise
// alone.
prefix_tuning retune_by_prefixes(const frame_samples& frame)
{
    const int reach = frame.layout.cp_len / 2, count = 2 * reach + 1,
              symbols = frame.symbols - 2;
    if (reach == 0)
        return {};
    std::vector<gr_complex> products(count);
    std::vector<float> mismatch(count);
    for (int s = 1; s <= symbols; ++s)
        add_matches(frame, s, -reach, count, products.data(), mismatch.data());
    const double turn = std::arg(
                     std::accumulate(products.begin(), products.end(), gr_complex())),
                 offset = std::remainder(turn / two_pi - frame.start.cfo_carriers, 1);
    if (!(std::abs(offset) < most_retuning))
        return {};

    for (int j = 0; j < count; ++j)
        mismatch[j] -= (products[j] * phasor(-turn)).real();
    const int smoothed = frame.layout.cp_len / smoothed_parts;
    blur(mismatch.data(), count, 1, smoothed);
    const float enough =
        std::max(0.0f, *std::min_element(mismatch.begin(), mismatch.end())) *
        noise_ceiling(symbols * (2 * smoothed + 1), window_surprise) * harmless_mismatch;
    // The middle of all places that are about as good as the best.
    int sum = 0, good = 0;
    for (int j = 0; j < count; ++j)
        if (mismatch[j] <= enough) {
            sum += j - reach;
            ++good;
        }
    return { offset,
             good ? int(std::lround(double(sum) / good)) : 0,
             (frame.layout.cp_len - good) / 2.0 };
}

timing_jump find_timing_jump(const frame_samples& frame)
{
    // A prefix may start up to cp_len before the window, and a jump moves it as far
    // again.
    const int cp_len = frame.layout.cp_len, places = 3 * cp_len, count = places + cp_len;
    if (cp_len == 0)
        return {};
    const gr_complex turn = phasor(-two_pi * frame.start.cfo_carriers);
    // Row s has the score of each place, summed over the symbols before s.
    std::vector<float> scores((frame.symbols + 1) * places), energies(count);
    std::vector<gr_complex> products(count);
    double energy = 0;
    for (int s = 1; s < frame.symbols; ++s) {
        std::fill(products.begin(), products.end(), 0);
        std::fill(energies.begin(), energies.end(), 0);
        add_matches(frame, s, -2 * cp_len, count, products.data(), energies.data());
        energy += std::accumulate(energies.begin(), energies.end(), 0.0) / count /
                  (frame.symbols - 1);
        for (int j = 0; j < count; ++j)
            energies[j] = (products[j] * turn).real() - energy_share * energies[j];
        float sum = std::accumulate(energies.begin(), energies.begin() + cp_len, 0.0f);
        for (int j = 0; j < places; sum += energies[j + cp_len] - energies[j], ++j)
            scores[(s + 1) * places + j] = scores[s * places + j] + sum;
    }
    work::count(work::prefix_matched, 3 * frame.symbols * count);

    timing_jump best;
    float most = 0;
    const float* const all = &scores[frame.symbols * places];
    for (int s = 3; s < frame.symbols; ++s) {
        const float* const before = &scores[s * places];
        const int first =
            std::max_element(before + cp_len, before + 2 * cp_len + 1) - before;
        const auto after = [&](int place) { return all[place] - before[place]; };
        int last = first;
        for (int j = first - cp_len + 1; j < std::min(places, first + cp_len); ++j)
            last = after(j) > after(last) ? j : last;
        const float noise =
            energy * std::sqrt(std::abs(last - first) * (frame.symbols - s));
        if (after(last) - after(first) > least_jump_score * noise &&
            before[first] + after(last) > most) {
            most = before[first] + after(last);
            best = { s, last - first };
        }
    }
    return best;
}

} // namespace gr::ofdm_im
