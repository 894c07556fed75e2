// SPDX-License-Identifier: GPL-3.0-or-later
#include "code/parts/conv_code.h"

#include "code/parts/crc.h"
#include "code/parts/interleaver.h"
#include "support/require.h"
#include "support/scratch.h"

#include <gnuradio/fec/cc_decoder.h>
#include <gnuradio/fec/cc_encoder.h>

#include <algorithm>
#include <cmath>

namespace gr::ofdm_im {
namespace {

constexpr int max_bits = 8 * max_body_bytes;
const std::vector<int> polynomials = { 109, 79 };

void check_count(size_t count)
{
    require(count >= 8 && count <= max_bits && count % 8 == 0,
            "the code takes 1 to ",
            max_body_bytes,
            " whole bytes, not ",
            count,
            " bits");
}

/*!
 * Calls visit(coded bit, place on the air) for \p symbols symbols of \p width bits.
 * Neighbours go to different symbols, and a golden-ratio stride apart within a symbol,
 * so that they share neither a subblock nor a fade.
 */
template <class Visit>
void interleave(size_t symbols, size_t width, Visit visit)
{
    const size_t stride = golden_stride(width);
    for (size_t first = 0, bit = 0; first < symbols; ++first)
        for (size_t j = 0, symbol = first, place = 0; j < width; ++j) {
            visit(bit++, symbol * width + place);
            symbol = symbol + 1 == symbols ? 0 : symbol + 1;
            place += stride;
            place -= place >= width ? width : 0;
        }
}

} // namespace

conv_code::conv_code()
    : d_encoder(fec::code::cc_encoder::make(
          max_bits, 7, 2, polynomials, 0, CC_TERMINATED, false)),
      d_decoder(fec::code::cc_decoder::make(
          max_bits, 7, 2, polynomials, 0, 0, CC_TERMINATED, false))
{
}

void conv_code::encode(const uint8_t* bits, size_t count, uint8_t* coded)
{
    check_count(count);
    d_encoder->set_frame_size(count);
    d_encoder->generic_work(const_cast<uint8_t*>(bits), coded);
}

void conv_code::decode(const float* soft, size_t count, uint8_t* bits)
{
    check_count(count);
    const size_t size = coded_bits(count);
    // The decoder takes bytes around 128 and drops their low bits. This level balances
    // that rounding against the saturation of its 8-bit path sums.
    constexpr double mean_level = 48;
    double sum = 0;
    for (size_t j = 0; j < size; ++j)
        sum += std::abs(soft[j]);
    const float scale = std::min(mean_level * size / sum, 1e30);
    scratch<uint8_t> levels(size);
    for (size_t j = 0; j < size; ++j)
        levels[j] = uint8_t(std::min(255.0f, std::max(0.0f, 128 + soft[j] * scale)));
    d_decoder->set_frame_size(count);
    d_decoder->generic_work(levels.data(), bits);
}

void conv_code::encode_symbols(const uint8_t* bits,
                               size_t count,
                               size_t symbols,
                               size_t symbol_bits,
                               const scrambler& padding,
                               uint8_t* coded)
{
    scratch<uint8_t> plain(symbols * symbol_bits);
    encode(bits, count, plain);
    for (size_t j = coded_bits(count); j < symbols * symbol_bits; ++j)
        plain[j] = padding.bit(j);
    interleave(symbols, symbol_bits, [&](size_t bit, size_t place) {
        coded[place] = plain[bit];
    });
}

void conv_code::decode_symbols(
    const float* soft, size_t count, size_t symbols, size_t symbol_bits, uint8_t* bits)
{
    scratch<float> plain(symbols * symbol_bits);
    interleave(symbols, symbol_bits, [&](size_t bit, size_t place) {
        plain[bit] = soft[place];
    });
    decode(plain, count, bits);
}

} // namespace gr::ofdm_im
