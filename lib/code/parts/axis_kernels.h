// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include "support/bits.h"

#include <gnuradio/gr_complex.h>

namespace gr::ofdm_im {

//! One axis of square QAM: the levels step * (2 i + 1 - 2^bits), with Gray labels.
struct qam_axis {
    static constexpr int max_bits = 4;

    int bits;
    float step;
    float log_priors[1 << max_bits]; //!< of each level i, alike for both signs
};

//! Takes Gray labels a plane at a time, from the top, and builds the levels' numbers i.
inline void add_gray_digit(const uint8_t* plane, size_t count, uint8_t* numbers)
{
    for (size_t j = 0; j < count; ++j)
        numbers[j] = 2 * numbers[j] + ((numbers[j] & 1) ^ plane[j]);
}

/*!
 * ln P(1) / P(0), summed over all levels and up to about 80, for the I and Q of \p count
 * carriers. Bit b of the labels goes to out + b * plane_size. Reads and writes whole
 * vectors.
 */
void axis_soft_bits(const qam_axis& axis,
                    const gr_complex* y,
                    const gr_complex* h,
                    size_t count,
                    float noise_var,
                    size_t plane_size,
                    float* out);

} // namespace gr::ofdm_im
