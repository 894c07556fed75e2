// SPDX-License-Identifier: GPL-3.0-or-later
#include "receiver/track/frequency_tracker.h"

#include "receiver/signal/statistics.h"
#include "receiver/signal/work.h"

namespace gr::ofdm_im {
namespace {

// The Kalman filter's standard deviations, in carriers and symbols. A CFO error of 0.01
// carriers causes inter-carrier interference at -35 dB.
constexpr double first_offset = 0.01, offset_walk = 0.004;
constexpr double first_drift = 0.005, drift_walk = 3e-4;

//! The window starts in the middle of the prefix, whose ends are left to echoes.
constexpr double share_of_prefix = 0.375;
//! The least squared coherence of a prefix with its copy. With less, samples have
//! slipped, or a noise burst lies on one of the two.
constexpr double least_coherence = 0.1;

} // namespace

frequency_tracker::frequency_tracker(const frame_layout& layout, double cfo_carriers)
    : d_fft_len(layout.fft_len), d_reach(share_of_prefix * layout.cp_len),
      d_offset(0,
               square(first_offset),
               square(first_drift),
               square(offset_walk),
               square(drift_walk))
{
    d_offset.value = cfo_carriers;
}

double frequency_tracker::follow(sample_view samples,
                                 gr_complex dc,
                                 std::int64_t position,
                                 std::int64_t limit)
{
    work::count(work::retuned, d_fft_len);
    d_offset.advance();
    const int count =
        d_reach + std::min<std::int64_t>(d_reach, limit - position - d_fft_len);
    scratch<gr_complex> prefix(count), copy(count);
    const gr_complex* in = samples.at(position - d_reach);
    for (int j = 0; j < count; ++j) {
        prefix[j] = in[j] - dc;
        copy[j] = in[j + d_fft_len] - dc;
    }
    const gr_complexd sum = correlation(copy, prefix, count);
    const double coherence =
        std::norm(sum) /
        square((double(total_energy(prefix, count)) + total_energy(copy, count)) / 2);
    if (count > 1 && coherence > least_coherence) {
        const double radians_var =
            std::max(1 - coherence, 1e-6) / (2 * (count - 1) * coherence);
        d_offset.correct(std::remainder(std::arg(sum) / two_pi - d_offset.value, 1),
                         radians_var / square(two_pi));
    }
    return d_offset.value;
}

} // namespace gr::ofdm_im
