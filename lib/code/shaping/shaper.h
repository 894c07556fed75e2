// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include "support/bits.h"

#include <gnuradio/ofdm_im/selector.h>

namespace gr::ofdm_im {

/*!
 * Turns bits into the amplitudes of a run of axes, with a fixed count of each: a
 * selector picks the axes of the lowest amplitude, the next picks among the rest, and so
 * on. Amplitude j stands for the level 2 j + 1. Bits are one to a byte, and amplitudes
 * need the slack of a scratch array. Immutable.
 */
class shaper
{
public:
    //! The most bits that \p axes axes can carry.
    static int capacity(int axes, int amplitudes);

    //! Takes the counts of least power that carry \p bits, up to capacity().
    shaper(int axes, int amplitudes, int bits);

    const std::vector<int>& counts() const { return d_counts; }

    //! A run of axes, with the bits that it carries.
    struct run {
        const shaper* by;
        uint8_t *bits, *amplitudes;
    };

    // These take all runs of a packet, whose selectors then work side by side.
    static void shape(const run* runs, size_t count);
    //! False, with some of the bits unwritten, if the counts are wrong or a rank is
    //! too large.
    static bool unshape(const run* runs, size_t count);

private:
    struct stage {
        uint8_t amplitude;
        selector::sptr choose;
        int bits;
    };

    class workspace;

    int d_axes;
    std::vector<int> d_counts;
    std::vector<stage> d_stages;
};

} // namespace gr::ofdm_im
