// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include "support/bits.h"

#include <gnuradio/ofdm_im/api.h>

#include <array>

namespace gr::ofdm_im {

/*!
 * A fixed sequence of bits that looks random. It also pads a packet's last symbol, where
 * constant bits would make a peak or look like a preamble.
 */
class OFDM_IM_API scrambler
{
public:
    //! The two sequences of GNU Radio's OFDM frame. Each repeats after 63 bits.
    static const scrambler& stock_header();
    static const scrambler& stock_payload();

    //! Air format 2's. It repeats after 32,768 bits, so that no FFT size sees a period.
    static const scrambler& long_period();

    uint8_t byte(size_t position) const
    {
        return d_bytes[position < size ? position : wrap(position)];
    }
    uint8_t bit(size_t position) const { return byte(position / 8) >> position % 8 & 1; }

    //! XORs up to 4096 bytes with the sequence. It is its own inverse.
    void apply(uint8_t* bytes, size_t count) const;

private:
    static constexpr size_t size = 4096;

    template <class NextByte>
    scrambler(size_t period, NextByte next);

    size_t wrap(size_t position) const
    {
        return size - d_period + (position - size) % d_period;
    }

    size_t d_period; //!< in bytes
    std::array<uint8_t, size> d_bytes;
};

//! What pads a packet in GNU Radio's own chain of blocks.
inline uint8_t scrambler_bit(size_t position)
{
    return scrambler::stock_payload().bit(position);
}

} // namespace gr::ofdm_im
