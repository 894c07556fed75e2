// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include "frame/carrier_map.h"
#include "receiver/signal/statistics.h"
#include "receiver/track/smoother.h"

namespace gr::ofdm_im {

/*!
 * Tracks one antenna's channel: the gain of each carrier, and the noise.
 *
 * The gains are smoothed across the carriers, and forget their past in about 32 symbols.
 * Empty carriers do not update them. All arrays are over the span, in whole vectors.
 */
class gain_tracker
{
public:
    explicit gain_tracker(const carrier_map& carriers);

    //! Starts from a raw estimate. \p energy is that of the known values behind each
    //! gain.
    void start(const gr_complex* raw, const float* energy, float noise_var);

    //! Goes on to the next symbol. Returns whether the gains changed.
    bool advance();
    //! A decision-directed update from that symbol's \p bins, which are gains * turn *
    //! sent + noise.
    void learn(const gr_complex* bins, const gr_complex* sent, gr_complex turn);

    const std::vector<gr_complex>& gains() const { return d_gains; }
    //! What the last learn() left unexplained.
    const std::vector<gr_complex>& errors() const { return d_errors; }

    //! The variance of a raw estimate, judged by its roughness across the carriers.
    float roughness(const gr_complex* raw) const { return d_smoother->roughness(raw); }

    //! The mean energy of a received symbol's bins, without the noise.
    double symbol_energy() const
    {
        return d_energy.empty() ? d_first_energy : d_energy.value();
    }
    float noise_var() const { return d_noise.value(); }

    //! The places where this pass had far more errors than the others, worst first.
    std::vector<int> noisy_places() const;
    //! The factors that scale each place down to the same noise. Empty if no place is
    //! noisy.
    std::vector<float> carrier_weights() const;

private:
    //! A cache of the smoothed gains of a start, which every pass through a frame needs.
    struct first_estimate {
        std::vector<gr_complex> sums, gains;
        float noise_var = 0;
        int choice = smoother::undecided;
    };

    void refresh(bool choose);
    float usual_error() const;

    const carrier_map& d_map;
    std::shared_ptr<const smoother> d_smoother;
    first_estimate d_first;
    int d_symbols = 0;
    int d_learned = 0;   //!< symbols
    int d_refreshed = 0; //!< d_learned at the last refresh
    int d_chosen = 0;    //!< d_symbols when the smoother last chose its filter
    int d_choice = smoother::undecided;
    double d_first_energy = 0;
    running_mean d_noise, d_energy;
    std::vector<gr_complex> d_gains, d_errors;
    std::vector<gr_complex> d_sums;      //!< of bin * conj(x)
    std::vector<float> d_energies;       //!< of x
    std::vector<float> d_error_energies; //!< in this pass
};

} // namespace gr::ofdm_im
