// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include "receiver/sync/acquisition.h"
#include "receiver/sync/preamble.h"

namespace gr::ofdm_im {

//! Refines the CFO and the DC offsets, and estimates channels and noise.
class preamble_estimator
{
public:
    preamble_estimator(const frame_layout& layout, int antennas);

    //! The \p samples must have been through the sighting's mix. With \p weighs, it looks
    //! for a narrowband interferer, and weights its carriers down. The antennas keep
    //! their order.
    preamble measure(symbol_readers& readers,
                     const antenna_views& samples,
                     const sighting& frame,
                     bool weighs);

    //! The mix that would cancel noise that the antennas share, if that is worth it. Call
    //! it straight after measure(), with all antennas.
    std::optional<antenna_mix> better_mix(const preamble& start) const;

    //! The least noise in a bin, whose mean power is 1 or more. Several antennas are
    //! weighted by their noise, and less than this is rounding error.
    float least_noise() const { return d_words.size() > 1 ? 1e-7f : 0; }

private:
    using span = std::vector<gr_complex>;

    //! One antenna's sync words.
    struct words {
        span bins[2], signature;
        span mismatch; //!< the mix of the two in which the channel cancels
        gr_complex dc, dc_turn;
    };

    void
    read(symbol_readers& readers, const antenna_views& samples, const preamble& frame);
    void refine(symbol_readers& readers, const antenna_views& samples, preamble& result);
    gr_complex word_product(const words& own) const;
    void remove_dc(words& own, gr_complex turn, antenna_start& result);
    bool has_interferer(const words& own) const;
    std::vector<float> weigh_carriers(const words& own, int taper) const;
    void estimate_channel(const words& own,
                          const std::vector<float>& weights,
                          antenna_start& result) const;
    float common_noise(const preamble& start) const;

    const frame_layout& d_layout;
    int d_span;
    // Weights for each word's bins: to cancel the channel, and to estimate it.
    span d_cancel[2], d_match[2];
    span d_word_products, d_second_inverse;
    std::vector<float> d_energy;
    std::vector<words> d_words;
};

} // namespace gr::ofdm_im
