// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include "receiver/signal/drift_filter.h"
#include "receiver/signal/sample_view.h"
#include "receiver/track/gain_tracker.h"

namespace gr::ofdm_im {

//! A symbol's span on each antenna, in whole vectors.
using antenna_bins = per_antenna<const gr_complex*>;

/*!
 * Makes one antenna of several that have the same noise, by maximal-ratio combining.
 *
 * Each has a gain_tracker. What they share is here: the level, and the noise that is left
 * in their sum. One antenna passes through as it is.
 */
class combiner
{
public:
    explicit combiner(const carrier_map& carriers);

    //! As gain_tracker::start() takes them.
    struct estimate {
        const gr_complex* raw;
        const float* energy;
    };

    //! \p common_noise is the ratio of the sum's noise to one antenna's. It is above 1 if
    //! the noise arrives with the frame, as the transmitter's distortion does.
    void
    start(const per_antenna<estimate>& antennas, float noise_var, float common_noise);

    // These are as in gain_tracker.
    bool advance()
    {
        bool changed = false;
        for (size_t a = 0; a < d_count; ++a)
            changed |= d_all[a].advance();
        if (changed)
            weigh_antennas();
        return changed;
    }
    void learn(const antenna_bins& bins, const gr_complex* sent, gr_complex turn);
    double symbol_energy() const;
    float noise_var() const { return d_noise_var; }
    float first_noise_var() const { return d_first_noise_var; }
    std::vector<float> carrier_weights() const;

    //! The bins that gains() are for, valid until the next call.
    const gr_complex* combine(const antenna_bins& bins)
    {
        return d_count == 1 ? bins[0] : add_up(bins);
    }
    const gr_complex* gains() const { return d_gains; }

    //! Follows the level that all gains share, as when an amplifier or an AGC settles. It
    //! takes the amplitude of this symbol over that which level() expected, and its
    //! variance.
    void follow_level(float ratio, float variance);
    float level() const { return d_level; }

    //! Takes the energy of the errors on \p count known values.
    void add_known_errors(float energy, size_t count)
    {
        d_known_noise.add(energy, count);
    }
    //! As noise_var(), but from known values only, so wrong decisions do not lower it.
    float known_noise_var() const { return d_known_noise.value(); }
    float common_noise() const { return d_common_noise; }

    size_t antennas() const { return d_count; }
    const gain_tracker& antenna(size_t number) const { return d_all[number]; }

private:
    const gr_complex* add_up(const antenna_bins& bins);
    void weigh_antennas();
    void sum_noise();

    const carrier_map& d_map;
    std::vector<gain_tracker> d_all;
    size_t d_count = 1; //!< of the antennas that this frame uses
    std::vector<gr_complex> d_weights[max_rx_antennas], d_sum, d_sum_gains;
    const gr_complex* d_gains;
    drift_filter d_log_level;
    float d_level = 1, d_common_noise = 1, d_noise_var = 0, d_first_noise_var = 0;
    running_mean d_known_noise;
};

} // namespace gr::ofdm_im
