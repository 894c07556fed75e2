// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include "frame/carrier_map.h"
#include "receiver/signal/drift_filter.h"
#include "receiver/signal/kernels.h"
#include "receiver/track/smoother.h"

#include <cmath>

namespace gr::ofdm_im {

/*!
 * Follows the channel through a frame, one symbol at a time, from pilots and decisions.
 *
 * The model is bin[c] = gain[c] * exp(j (phase + slope * (c - centre))) * x[c] + noise.
 * The phase follows the carrier offset that is left, and phase noise. The slope follows
 * the sample clock, to about 100 ppm. The gains are smoothed, and forget their past in
 * about 32 symbols. Empty carriers teach it nothing and stay empty.
 *
 * Noise counts as alike on all carriers, until a pass has shown otherwise.
 */
class tracker
{
public:
    explicit tracker(const carrier_map& carriers);

    /*!
     * Starts a frame from a raw estimate of the gains, where \p energy is that of the
     * known values behind each. \p rate_var is the variance of the phase step a symbol.
     */
    void
    start(const gr_complex* raw, const float* energy, float noise_var, double rate_var);

    //! Makes the gains of the frame just started forget in 2 symbols. That follows a
    //! Doppler spread of a few hundredths of a carrier, and costs about 1 dB.
    void expect_motion();

    //! The variance of a raw estimate, for a start that knows no other.
    float roughness(const gr_complex* raw) const { return d_smoother->roughness(raw); }

    //! Starts the same frame again, with all that the last pass learned. From here on, y
    //! and h are scaled down on the noisy_places(), so that all have the same noise.
    void rewind();

    //! The places where this pass had far more errors than noise explains, worst first.
    std::vector<int> noisy_places() const;

    //! Whether this pass had more errors than the noise before the frame explains.
    bool strained() const { return noise_var() > 1.4f * d_first.noise_var; }

    /*!
     * Takes the span of the next symbol, in whole vectors. Writes its data carriers to \p
     * y, with phase and slope removed, and their gains to \p h, both with the slack of a
     * scratch array. Follow it with learn(), unless the data cannot be trusted.
     */
    void equalize(const gr_complex* bins,
                  const point_list& pilot_row,
                  gr_complex* y,
                  gr_complex* h);

    //! Takes the values decided for the data carriers of that symbol.
    void learn(const gr_complex* x);

    //! The phase that those decisions added to \p h.
    gr_complex last_turn() const { return d_turn; }

    //! What the model left unexplained in a bin of that symbol, after learn().
    gr_complex residual(int place) const { return d_errors[place] * d_ramp[place]; }

    //! The phase of that symbol at place 0, and its step from one place to the next.
    double phase() const { return d_phase.value - d_slope.value * d_centre; }
    double slope() const { return d_slope.value; }

    //! By how many samples the signal has slid later since the start.
    double delay() const;
    //! Tells it that the FFT window moved \p samples later.
    void move_window(int samples);

    //! The gains alone, over the span.
    const std::vector<gr_complex>& gains() const { return d_gains; }
    //! The whole channel at the last symbol, over the span.
    void channel(gr_complex* out) const;
    //! The mean phase step a symbol at DC.
    double phase_rate() const;
    //! The mean energy of a received symbol's bins, without the noise.
    double symbol_energy() const { return d_energy.sum / d_energy.count; }
    float noise_var() const { return d_noise.sum / d_noise.count; }
    //! As noise_var(), but from known values only, so wrong decisions do not lower it.
    //! It counts the pilots of every symbol, with or without learn().
    float pilot_noise_var() const { return d_pilot_noise.sum / d_pilot_noise.count; }

private:
    struct mean {
        double sum, count;
    };

    //! Data carriers that are neighbours in the span too.
    struct run {
        int place, length;
    };

    //! The smoothed gains of a start, since every pass through a frame has the same.
    struct first_estimate {
        std::vector<gr_complex> sums, gains;
        float noise_var = 0;
        int choice = smoother::undecided;
    };

    //! Copies the data carriers out of a span, and may write 3 values more.
    void pick_data(const gr_complex* span, gr_complex* data) const;
    void set_drifts(double phase_rate, double slope_rate, double rate_var, double doubt);
    gr_complex correct(const phase_fit& fit);
    void refresh(bool choose);
    float usual_error() const;
    void weigh_carriers();

    const carrier_map& d_map;
    std::shared_ptr<const smoother> d_smoother;
    std::vector<run> d_runs;
    first_estimate d_first;
    float d_centre = 0;
    double d_harmless_tilt = 0;
    drift_filter d_phase, d_slope;
    int d_symbols = 0;
    int d_learned = 0; //!< symbols
    int d_chosen = 0;  //!< d_symbols when the smoother last chose
    int d_moved = 0;
    bool d_moving = false;
    int d_refreshed = 0; //!< d_learned at the last refresh
    int d_choice = smoother::undecided;
    gr_complex d_pilot_turn = 1, d_turn = 1; //!< from d_gains to h, and from h on
    mean d_noise{}, d_pilot_noise{}, d_energy{};
    std::vector<gr_complex> d_gains, d_data_gains;
    std::vector<gr_complex> d_sums;       //!< of bin * conj(x)
    std::vector<float> d_energies;        //!< of x
    std::vector<float> d_error_energies;  //!< in this pass
    std::vector<gr_complex> d_velocities; //!< of the gains, in motion
    std::vector<float> d_weights;         //!< empty if all are 1
    std::vector<gr_complex> d_ramp, d_aligned, d_sent, d_errors;
    const point_list* d_pilot_row = nullptr;
};

//! y / h, or 0 where that is not finite.
inline gr_complex zero_forced(gr_complex y, gr_complex h)
{
    const gr_complex x = y * std::conj(h) / std::norm(h);
    return std::isfinite(std::norm(x)) ? x : 0;
}

} // namespace gr::ofdm_im
