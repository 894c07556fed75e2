// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include "receiver/signal/antenna_mix.h"
#include "receiver/signal/symbol_reader.h"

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

//! What the two sync words tell of one antenna.
struct antenna_start {
    tuning fine;
    dc_estimate dc;
    float noise_var;                 //!< in one bin
    float white_noise_var;           //!< the same with no weights, and from both words
    std::vector<gr_complex> channel; //!< raw, over the span
    std::vector<float> energy;       //!< of the sync words, over the span
    std::vector<gr_complex> second_word; //!< the channel by that one alone
};

//! What they tell of a frame.
struct preamble {
    std::int64_t position;
    antenna_mix mix; //!< that the samples must go through
    //! Those that have the frame, the best first. Their gains give them the same noise.
    std::vector<antenna_start> antennas;
    float common_noise = 1; //!< as combiner::start() takes it
    double rate_var;        //!< of the phase step a symbol that is left
    //! Empty, unless a narrowband interferer lay on the sync words: as leakage::weigh()
    //! gives them.
    std::vector<float> weights;

    //! For the noise, and for the timing and the offset, which all share.
    const antenna_start& best() const { return antennas[0]; }
};

} // namespace gr::ofdm_im
