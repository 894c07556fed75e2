// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include "receiver/fit/cell_kernels.h"
#include "receiver/fit/wiener_fit.h"
#include "receiver/signal/sample_view.h"

#include <functional>

namespace gr::ofdm_im {

/*!
 * Estimates a channel that moves, from the whole frame at once.
 *
 * It starts from the sync words, the header and the pilots. Each refine() then adds the
 * data as further pilots, by soft decisions and by what the decoder made of them. Symbols
 * count from sync word 1, and all antennas have the same noise.
 */
class channel_estimator
{
public:
    //! For a frame of so many symbols, whose bins() are filled next.
    void reset(const frame_layout& kind, int antennas, int symbols);
    gr_complex* bins(int antenna, int symbol) { return d_antennas[antenna].bins[symbol]; }
    //! Scales the bins down, so that noisy carriers have the usual noise.
    void weigh(const std::vector<float>& weights);

    //! Takes what is known. Data is sent at \p level times its points, in \p
    //! data_symbols.
    void start(const gr_complex* header, float noise_var, float level, int data_symbols);
    //! In place of start(), for symbols that end with an unknown header. It makes the
    //! first fit too.
    void start_header(float noise_var);

    //! The first fit, unless the caller gives each antenna better gains to refine.
    void fit_to_pilots();
    wiener_fit& antenna(int number) { return d_antennas[number].fit; }
    //! Replaces that fit by decision-directed tracking, for pilots that do not see all
    //! paths. They lie within \p reach samples of the middle of the prefix.
    void track(const packet_decoder& decoder, double reach);
    //! Fits again with soft decisions. \p trust is the prior LLR in favour of the
    //! decoder's last result, or 0 if there is none.
    void refine(const packet_decoder& decoder, float trust);

    //! A symbol's data carriers and their gains, of all antennas' best sum.
    void equalize(int symbol, gr_complex* y, gr_complex* h) const;

    int symbols() const { return d_information.rows(); }
    const wiener_fit& antenna(int number) const { return d_antennas[number].fit; }
    float noise_var() const { return d_noise_var; }
    //! The mean energy by which that symbol's known cells differ from the fit, on the
    //! last antenna.
    float error_of(int symbol) const { return d_errors[symbol]; }
    //! The noise variance, plus what the errors of the gains add.
    float data_noise_var() const { return d_noise_var * (1 + antenna(0).error()); }

private:
    struct antenna_state {
        matrix bins, gradient;
        wiener_fit fit;
    };

    //! Gives the beliefs of data symbol s, from its carriers y, their gains h and the
    //! noise.
    using decider = std::function<void(int s,
                                       const gr_complex* y,
                                       const gr_complex* h,
                                       float noise_var,
                                       const beliefs& out)>;

    void observe(int symbol, const decider& decide, float noise_var);
    decider decider_of(const packet_decoder& decoder, float trust) const;
    void fit(const decider& decide);
    void measure_noise();

    const frame_layout* d_kind = nullptr;
    std::vector<antenna_state> d_antennas;
    matrix d_known; //!< 0 in the cells that are not known
    table<float> d_weights, d_information;
    std::vector<float> d_errors;
    bool d_weighs = false;
    int d_data_start = 0, d_data_end = 0; //!< symbols
    float d_noise_var = 1, d_level = 1;
};

} // namespace gr::ofdm_im
