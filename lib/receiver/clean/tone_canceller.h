// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include "receiver/signal/drift_filter.h"
#include "receiver/clean/tone_search.h"

namespace gr::ofdm_im {

/*!
 * Finds steady tones in a stretch of the stream, and then follows and subtracts them.
 *
 * A notch would take the carrier under a tone with it. This takes only the tone: it is
 * averaged over hundreds of symbols, and mostly in the quiet between frames, as each
 * block of samples counts by the inverse of its power.
 */
class tone_canceller
{
public:
    static constexpr size_t block = tone_block;

    tone_canceller() = default;

    /*!
     * Takes the tones out of \p samples, and is then ready for the same stretch from its
     * start. Under frames with no gaps, it will average over about \p memory samples.
     */
    tone_canceller(transform<true>& fft,
                   const carrier_map& carriers,
                   int memory,
                   std::vector<gr_complex>& samples);

    size_t count() const { return d_tones.size(); }

    //! Takes the next block in place. Only the stream's last may be shorter.
    void cancel(gr_complex* samples, size_t count);

private:
    //! One step of the filters is a block.
    struct follower {
        double step;
        drift_filter amplitude, phase;
    };

    //! A block's power times this bounds the variance of a tone's amplitude in it.
    double d_variance_per_power = 0;
    std::vector<follower> d_tones;
};

} // namespace gr::ofdm_im
