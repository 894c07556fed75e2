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
        // Shrink the estimate towards 0. Within two standard deviations of 0, it is 0.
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

//! What the two sync words tell of a frame, on all antennas. It is also called the
//! frame's *start*.
struct preamble {
    std::int64_t position;
    antenna_mix mix; //!< that the samples must go through
    //! The antennas that have the frame, the best first. They are scaled to equal noise.
    std::vector<antenna_start> antennas;
    float common_noise = 1; //!< as combiner::start() takes it
    double rate_var;        //!< the variance of the remaining phase step per symbol
    //! Empty, unless a narrowband interferer lay on the sync words: as leakage::weigh()
    //! gives them.
    std::vector<float> weights;

    //! The antenna to take the noise, the timing and the CFO from. All share those.
    const antenna_start& best() const { return antennas[0]; }
};

} // namespace gr::ofdm_im
