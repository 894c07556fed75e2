// SPDX-License-Identifier: GPL-3.0-or-later
#include "receiver/signal/leakage.h"

#include "receiver/signal/statistics.h"

namespace gr::ofdm_im {
namespace {

//! Through a plain window, a bin leaks 1 / (2 pi^2) of its energy over the distance
//! squared. This is twice that, as leaks from neighbouring bins add in phase.
constexpr double plain_share = 0.1;
//! A taper over a share b of the window halves the leakage at this distance divided by b.
constexpr double half_distance = 0.6;
//! Smaller shares are left out, and so are larger distances.
constexpr double least_share = 1e-5;

} // namespace

leakage::leakage(const carrier_map& carriers, int taper)
    : d_span(carriers.span), d_shares{ 1 }
{
    const double tapered = 2.0 * taper / carriers.fft_len;
    for (int distance = 1; distance < d_span; ++distance) {
        const double share = plain_share / square(distance) /
                             (1 + square(square(distance * tapered / half_distance)));
        if (share < least_share)
            break;
        d_shares.push_back(share);
    }
}

void leakage::weigh(const float* interference, float noise_var, float* weights) const
{
    const int reach = d_shares.size() - 1;
    std::fill_n(weights, d_span, noise_var);
    for (int from = 0; from < d_span; ++from)
        if (interference[from] > 0)
            for (int c = std::max(0, from - reach);
                 c < std::min(d_span, from + reach + 1);
                 ++c)
                weights[c] += interference[from] * d_shares[std::abs(c - from)];
    for (int c = 0; c < d_span; ++c)
        weights[c] = std::sqrt(noise_var / weights[c]);
}

} // namespace gr::ofdm_im
