// SPDX-License-Identifier: GPL-3.0-or-later
#include "receiver/signal/impulse_repair.h"

#include "receiver/signal/kernels.h"
#include "support/linear_system.h"
#include "support/phasor.h"
#include "support/scratch.h"

#include <algorithm>

namespace gr::ofdm_im {
namespace {

//! A sample next to a suspect one belongs to the same click if it has this many times the
//! mean power.
constexpr float flank_power = 4;
//! Suspects this close are one noise burst, with quiet samples in it by chance.
constexpr int longest_lull = 4;
//! Blanking must leave no more than this share of the guard band's level.
constexpr float most_left = 0.75f;
//! It must also remove from each bin of the span at least this share of what it removes
//! from a guard bin. Otherwise the loud samples are not white, but a signal in the guard
//! band.
constexpr float least_whiteness = 0.1f;

//! The time to restore samples grows with the square of their number, and each sample
//! needs two guard bins.
constexpr int most_restored = 24, guards_per_restored = 2;
//! The ratio of noise to signal that restoring assumes. Less would amplify real noise,
//! and more would leave samples half restored. Both matter only for adjacent samples.
constexpr double assumed_noise = 0.01;

//! It goes by magnitudes, where a strong tone in one bin counts for less than in energy.
float level_of(const gr_complex* bins, int count)
{
    float sum = 0;
    for (int j = 0; j < count; ++j)
        sum += std::sqrt(std::norm(bins[j]));
    return sum;
}

} // namespace

impulse_repair::impulse_repair(const carrier_map& carriers)
    : d_fft_len(carriers.fft_len), d_first_guard(carriers.lowest + carriers.span),
      d_guards(carriers.fft_len - carriers.span)
{
}

const gr_complex* impulse_repair::run(transform<true>& fft, float power) const
{
    gr_complex* window = fft.input();
    const gr_complex* bins = fft.run();
    scratch<gr_complex> guard(d_guards), original(d_fft_len);
    pick_guard(bins, guard);
    const float level = level_of(guard, d_guards),
                in_guard = total_energy(guard, d_guards),
                in_all = total_energy(bins, d_fft_len);

    const std::vector<int> blanked = suspects(window, power);
    std::copy_n(window, d_fft_len, original.data());
    for (const int j : blanked)
        window[j] = 0;
    bins = fft.run();
    pick_guard(bins, guard);
    const float from_guard = in_guard - total_energy(guard, d_guards),
                from_span = in_all - total_energy(bins, d_fft_len) - from_guard;
    if (!(level_of(guard, d_guards) < most_left * level &&
          from_span * d_guards > least_whiteness * from_guard * (d_fft_len - d_guards)))
        std::copy_n(original.data(), d_fft_len, window);
    else if (int(blanked.size()) <=
             std::min(most_restored, d_guards / guards_per_restored))
        restore(blanked, guard, window);
    else
        return bins;
    return fft.run();
}

std::vector<int> impulse_repair::suspects(const gr_complex* window, float power) const
{
    const auto above = [&](int j, float times) {
        return j >= 0 && j < d_fft_len && std::norm(window[j]) > times * power;
    };
    std::vector<int> found;
    for (int j = 0; j < d_fft_len; ++j) {
        if (!above(j, suspect_power))
            continue;
        const int last = found.empty() ? -d_fft_len : found.back();
        const int first =
            j - last <= longest_lull + 1 ? last + 1 : j - above(j - 1, flank_power);
        for (int at = first; at <= j + above(j + 1, flank_power); ++at)
            found.push_back(at);
    }
    return found;
}

void impulse_repair::pick_guard(const gr_complex* bins, gr_complex* guard) const
{
    for (int g = 0, bin = (d_first_guard + d_fft_len) % d_fft_len; g < d_guards; ++g) {
        guard[g] = bins[bin];
        bin = bin + 1 < d_fft_len ? bin + 1 : 0;
    }
}

// Least squares: if column j of A has the guard bins of a unit sample at place j,
// blanking the samples x leaves -A x in the guard bins.
void impulse_repair::restore(const std::vector<int>& blanked,
                             const gr_complex* guard,
                             gr_complex* window) const
{
    const size_t count = blanked.size(), stride = whole_vectors(d_guards);
    scratch<gr_complex> columns(count * stride);
    scratch<gr_complexd> gram(count * count), x(count);
    for (size_t i = 0; i < count; ++i) {
        const double step = -two_pi * blanked[i] / d_fft_len;
        gr_complex* column = columns + i * stride;
        write_ramp(step * d_first_guard, step, d_guards, column);
        x[i] = -correlation(guard, column, d_guards);
        gram[i * count + i] = d_guards + assumed_noise * d_fft_len;
        for (size_t j = 0; j < i; ++j) {
            gram[i * count + j] = correlation(columns + j * stride, column, d_guards);
            gram[j * count + i] = std::conj(gram[i * count + j]);
        }
    }
    solve_positive_definite(gram.data(), x.data(), count);
    for (size_t i = 0; i < count; ++i)
        window[blanked[i]] = gr_complex(x[i]);
}

} // namespace gr::ofdm_im
