// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include "receiver/track/combiner.h"
#include "receiver/track/phase_tracker.h"
#include "receiver/track/slip_detector.h"

#include <cmath>

namespace gr::ofdm_im {

/*!
 * Equalises a frame one symbol at a time, and follows its channel by pilots and
 * decisions.
 *
 * The model is bin[c] = gain[c] * exp(j (phase + slope * (c - centre))) * x[c] + noise.
 * Of several antennas, it follows the combiner's sum.
 *
 * A symbol whose pilots have far more errors than the noise explains is *damaged*. Its y
 * and h are scaled down, so that it has the same noise as the others.
 */
class tracker
{
public:
    explicit tracker(const carrier_map& carriers);

    //! The arguments are those of combiner::start() and phase_tracker::start().
    void start(const per_antenna<combiner::estimate>& antennas,
               float noise_var,
               float common_noise,
               double rate_var);

    //! From now on, it takes each symbol's phase and level from that symbol's pilots, and
    //! watches for slipped samples. That costs about 1 dB.
    void expect_jumps();

    //! Limits the weight of each place in the symbols that follow, to allow for its
    //! noise.
    void limit_weights(const float* weights);
    //! Each place's RMS weight, over this pass's symbols that had weights. Empty
    //! if none had.
    std::vector<float> usual_weights() const;
    //! Takes back what limit_weights() did.
    void reset_weights() { d_weights.clear(); }

    /*!
     * Takes the span of the next \p symbol, in whole vectors. Writes its data carriers to
     * \p y, with phase and slope removed, and their gains to \p h, both with the slack of
     * a scratch array. Follow it with learn(), unless the data cannot be trusted. The \p
     * bins must last until then.
     */
    void equalize(const antenna_bins& bins, size_t symbol, gr_complex* y, gr_complex* h);

    //! That symbol's data carriers on one antenna, aligned like those of the sum in \p y.
    void antenna_data(size_t antenna, gr_complex* y) const;
    //! What any fixed gains of those carriers are multiplied by in that symbol.
    void data_factors(gr_complex* factors) const;

    //! False for the first damaged symbols of a run, which would only mislead learn().
    bool can_learn() const;

    //! A decision-directed update, from the values decided for that symbol's data
    //! carriers.
    void learn(const gr_complex* x);

    //! The phase that those decisions added to \p h.
    gr_complex last_turn() const { return d_turn; }

    //! What the model left unexplained in a bin of that symbol, after learn().
    gr_complex residual(size_t antenna, int place) const
    {
        return d_sum.antenna(antenna).errors()[place] * d_ramp[place];
    }

    //! The first antenna's whole channel at that symbol, over the span.
    void channel(gr_complex* out) const;
    //! The same, but it writes only these \p places.
    void channel(const std::vector<int>& places, gr_complex* out) const;

    //! As phase_tracker::slip(), after that symbol.
    void slip(int samples) { d_drift.slip(samples); }

    //! Whether the phase has jumped, as it also seems to when samples slip.
    bool has_jumped() const { return d_jumped; }
    //! The errors of all pilots so far, damaged ones too, relative to the start's noise.
    float error_ratio() const;

    //! The errors of the worst damaged symbol, over the noise. 1 if there was none.
    float worst_damage() const { return std::max(d_worst_damage, d_run_damage); }

    //! Whether any symbol was damaged.
    bool has_damage() const { return d_any_damaged; }

    const phase_tracker& drift() const { return d_drift; }
    const combiner& sum() const { return d_sum; }

private:
    void align(const gr_complex* bins);
    void turn_back(const gr_complex* bins, gr_complex* out) const;
    template <class Take>
    void for_pilots(Take take) const;
    void follow_slips(const gr_complex* bins);
    void follow_pilots(const gr_complex* bins);
    void judge_symbol();
    void note_weights();

    const carrier_map& d_map;
    phase_tracker d_drift;
    combiner d_sum;
    slip_detector d_slips;
    bool d_jumping = false, d_jumped = false, d_any_damaged = false;
    float d_damage_ceiling; //!< for the mean error of a symbol's pilots, over the noise
    int d_damaged = 0;      //!< symbols in a row, up to this one
    float d_symbol_weight = 1, d_least_noise = 0;
    running_mean d_pilot_errors;
    double d_harmless_tilt = 0;                 //!< squared
    gr_complex d_pilot_turn = 1, d_turn = 1;    //!< from the gains to h, and from h on
    float d_run_damage = 1, d_worst_damage = 1; //!< in this run, and in earlier ones
    std::vector<float> d_weights;               //!< empty if all are 1
    std::vector<float> d_weight_squares;        //!< summed over d_weighed symbols
    int d_weighed = 0;
    std::vector<gr_complex> d_data_gains, d_ramp, d_aligned, d_sent;
    const antenna_bins* d_bins = nullptr; //!< of this symbol
    const carrier_set* d_set;
    const point_list* d_pilot_row = nullptr;
};

//! y / h, or 0 where that is not finite.
inline gr_complex zero_forced(gr_complex y, gr_complex h)
{
    const gr_complex x = y * std::conj(h) / std::norm(h);
    return std::isfinite(std::norm(x)) ? x : 0;
}

} // namespace gr::ofdm_im
