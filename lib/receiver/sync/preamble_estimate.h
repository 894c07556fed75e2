// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include "receiver/sync/acquisition.h"

namespace gr::ofdm_im {

//! A least-squares estimate of the DC offset, which stays 0 until it stands out of noise.
struct dc_estimate {
    gr_complexd sum = 0; //!< of conj(signature) * observation
    double weight = 0;   //!< of |signature|^2

    gr_complex value(double noise_var) const
    {
        // It shrinks towards 0, which it is within two standard deviations.
        const double threshold = 4 * noise_var * weight, size = std::norm(sum);
        return size > threshold ? gr_complex(sum / weight * (1 - threshold / size)) : 0;
    }
};

//! What the two sync words tell of a frame.
struct preamble {
    std::int64_t position;
    tuning fine;
    dc_estimate dc;
    float noise_var;                 //!< in one bin
    float white_noise_var;           //!< the same with no weights, and from both words
    double rate_var;                 //!< of the phase step a symbol that is left
    std::vector<gr_complex> channel; //!< raw, over the span
    std::vector<float> energy;       //!< of the sync words, over the span
    std::vector<gr_complex> second_word; //!< the channel by that one alone
    //! Empty, unless a narrow signal lay on the sync words: as leakage::weigh() gives
    //! them.
    std::vector<float> weights;
};

//! Refines the carrier offset and the DC offset, and estimates channel and noise.
class preamble_estimator
{
public:
    explicit preamble_estimator(const frame_layout& layout);

    //! If it \p weighs, it looks for a narrow signal, and measures around it.
    preamble measure(symbol_reader& reader,
                     sample_view samples,
                     const sighting& frame,
                     bool weighs);

private:
    using span = std::vector<gr_complex>;

    void read(symbol_reader& reader, sample_view samples, const preamble& frame);
    void refine(symbol_reader& reader, sample_view samples, preamble& result);
    gr_complex word_product() const;
    void mismatch(float* energies) const;
    bool has_narrow_signal() const;
    std::vector<float> weigh_carriers(int taper) const;
    void remove_dc(gr_complex turn, preamble& result);

    const frame_layout& d_layout;
    int d_span;
    // Weights for each word's bins: to cancel the channel, and to estimate it.
    span d_cancel[2], d_match[2];
    span d_word_products, d_second_inverse;
    std::vector<float> d_energy;

    span d_bins[2], d_signature;
    gr_complex d_dc, d_dc_turn;
};

} // namespace gr::ofdm_im
