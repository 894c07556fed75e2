// SPDX-License-Identifier: GPL-3.0-or-later
#include "receiver/track/slip_detector.h"

#include "support/phasor.h"

#include <algorithm>
#include <utility>

namespace gr::ofdm_im {
namespace {

//! The threshold for a slip, as a log-likelihood ratio. A higher one would lose more
//! symbols before it is reached, and noise would reach a lower one.
constexpr float enough_evidence = 10;

} // namespace

slip_detector::slip_detector(const carrier_map& carriers)
{
    for (int j = 0; j < carriers.fft_len; ++j)
        d_turns.push_back(phasor(-two_pi * j / carriers.fft_len));
}

void slip_detector::start()
{
    d_evidence = {};
    d_lost = 0;
}

int slip_detector::check(const std::vector<int>& pilots,
                         const gr_complex* products,
                         float bin_energy,
                         float expected_energy,
                         float noise_var)
{
    std::array<float, 2 * reach + 1> matches;
    for (int lost = -reach; lost <= reach; ++lost) {
        const unsigned size = d_turns.size(), samples = size + lost - d_lost;
        gr_complex sum = 0;
        for (size_t j = 0; j < pilots.size(); ++j)
            sum += products[j] * d_turns[samples * pilots[j] % size];
        matches[lost + reach] = std::sqrt(std::norm(sum));
    }
    // A damaged symbol fits no slip, and so says little.
    const float best = *std::max_element(matches.begin(), matches.end());
    const float noise =
        std::max(noise_var, (bin_energy + expected_energy - 2 * best) / pilots.size());
    for (size_t j = 0; j < matches.size(); ++j)
        d_evidence[j] = std::max(
            0.0f, d_evidence[j] + 2 * (matches[j] - matches[d_lost + reach]) / noise);

    const auto most = std::max_element(d_evidence.begin(), d_evidence.end());
    if (!(*most > enough_evidence))
        return 0;
    const int lost = int(most - d_evidence.begin()) - reach;
    d_evidence = {};
    return lost - std::exchange(d_lost, lost);
}

} // namespace gr::ofdm_im
