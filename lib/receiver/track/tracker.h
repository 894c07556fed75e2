// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include "receiver/track/gain_tracker.h"
#include "receiver/track/phase_tracker.h"

#include <cmath>

namespace gr::ofdm_im {

/*!
 * Equalises a frame one symbol at a time, and follows its channel by pilots and
 * decisions.
 *
 * The model is bin[c] = gain[c] * exp(j (phase + slope * (c - centre))) * x[c] + noise.
 * Noise counts as alike on all carriers, until a pass has shown otherwise.
 */
class tracker
{
public:
    explicit tracker(const carrier_map& carriers);

    //! The arguments are those of gain_tracker::start() and phase_tracker::start().
    void
    start(const gr_complex* raw, const float* energy, float noise_var, double rate_var);

    //! Starts the same frame again, with all that the last pass learned. From here on, y
    //! and h are scaled down on noisy carriers, so that all have the same noise.
    void rewind();

    //! For the frame just started.
    void expect_fading();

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
    gr_complex residual(int place) const
    {
        return d_antenna.errors()[place] * d_ramp[place];
    }

    //! The whole channel at that symbol, over the span.
    void channel(gr_complex* out) const;

    //! Tells it that the FFT window moved \p samples later.
    void move_window(int samples) { d_drift.move_window(samples); }

    const phase_tracker& drift() const { return d_drift; }
    const gain_tracker& antenna() const { return d_antenna; }

private:
    //! Data carriers that are neighbours in the span too.
    struct run {
        int place, length;
    };

    //! Copies the data carriers out of a span, and may write 3 values more.
    void pick_data(const gr_complex* span, gr_complex* data) const;
    void align(const gr_complex* bins);
    void follow_pilots(const gr_complex* bins);

    const carrier_map& d_map;
    std::vector<run> d_runs;
    phase_tracker d_drift;
    gain_tracker d_antenna;
    double d_harmless_tilt = 0;              //!< squared
    gr_complex d_pilot_turn = 1, d_turn = 1; //!< from the gains to h, and from h on
    std::vector<float> d_weights;            //!< empty if all are 1
    std::vector<gr_complex> d_data_gains, d_ramp, d_aligned, d_sent;
    const point_list* d_pilot_row = nullptr;
};

//! y / h, or 0 where that is not finite.
inline gr_complex zero_forced(gr_complex y, gr_complex h)
{
    const gr_complex x = y * std::conj(h) / std::norm(h);
    return std::isfinite(std::norm(x)) ? x : 0;
}

} // namespace gr::ofdm_im
