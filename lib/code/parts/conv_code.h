// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include "code/parts/scrambler.h"

#include <gnuradio/ofdm_im/api.h>

#include <memory>

namespace gr::fec {
class generic_encoder;
class generic_decoder;
} // namespace gr::fec

namespace gr::ofdm_im {

/*!
 * gr-fec's rate-1/2, K = 7 code, terminated, with the payload's bit interleaver. Bits are
 * one to a byte, and come in whole bytes, up to 4095. Not for use by two threads at once.
 */
class OFDM_IM_API conv_code
{
public:
    conv_code();

    static constexpr size_t coded_bits(size_t bits) { return 2 * (bits + 6); }

    //! Writes coded_bits(count) bits.
    void encode(const uint8_t* bits, size_t count, uint8_t* coded);

    //! Reads coded_bits(count) soft values of any scale, where positive means 1.
    void decode(const float* soft, size_t count, uint8_t* bits);

    //! Encodes, pads to so many \p symbols of \p symbol_bits bits, and interleaves.
    void encode_symbols(const uint8_t* bits,
                        size_t count,
                        size_t symbols,
                        size_t symbol_bits,
                        const scrambler& padding,
                        uint8_t* coded);

    //! The inverse of encode_symbols().
    void decode_symbols(const float* soft,
                        size_t count,
                        size_t symbols,
                        size_t symbol_bits,
                        uint8_t* bits);

private:
    std::shared_ptr<fec::generic_encoder> d_encoder;
    std::shared_ptr<fec::generic_decoder> d_decoder;
};

} // namespace gr::ofdm_im
