// SPDX-License-Identifier: GPL-3.0-or-later
#include "frame/frame_coder.h"

#include "support/scratch.h"

namespace gr::ofdm_im {
namespace {

constexpr size_t coded_header_bits = conv_code::coded_bits(header_bits);

// The coded header repeats to fill its symbols, and the stride interleaves it.
size_t coded_header_bit(size_t position) { return position * 29 % coded_header_bits; }

} // namespace

frame_coder::frame_coder(const frame_layout& layout) : d_layout(layout)
{
    if (layout.coded)
        d_code.emplace();
}

std::vector<gr_complex> frame_coder::header_carriers(header_fields fields)
{
    uint8_t bits[header_bits], coded[coded_header_bits];
    write_header(fields, bits);
    if (d_code)
        d_code->encode(bits, header_bits, coded);
    std::vector<gr_complex> carriers(header_size());
    for (size_t j = 0; j < carriers.size(); ++j) {
        const uint8_t bit = d_code            ? coded[coded_header_bit(j)]
                            : j < header_bits ? bits[j]
                                              : 0;
        carriers[j] = 2 * (bit ^ header_mask(j)) - 1;
    }
    return carriers;
}

std::optional<header_fields> frame_coder::decode_header(const float* soft)
{
    const auto unmasked = [&](size_t j) { return header_mask(j) ? -soft[j] : soft[j]; };
    uint8_t bits[header_bits];
    if (d_code) {
        float sums[coded_header_bits] = {};
        for (size_t j = 0; j < header_size(); ++j)
            sums[coded_header_bit(j)] += unmasked(j);
        d_code->decode(sums, header_bits, bits);
    } else {
        for (size_t j = 0; j < header_bits; ++j)
            bits[j] = unmasked(j) > 0;
    }
    return read_header(bits);
}

std::vector<uint8_t> frame_coder::encode_body(std::vector<uint8_t> body)
{
    const size_t size = body.size(), symbol_bits = d_layout.payload.bits_per_symbol();
    const size_t air_bits = d_layout.payload_symbols(size) * symbol_bits;
    body.resize(divide_up(air_bits, 8));
    if (d_code) {
        scratch<uint8_t> bits(8 * size), coded(air_bits);
        unpack_bits(body.data(), 8 * size, bits);
        d_code->encode_symbols(bits, 8 * size, symbol_bits, coded);
        pack_bits(coded, air_bits, body.data());
    } else {
        for (size_t j = size; j < body.size(); ++j)
            body[j] = scrambler_byte(j);
    }
    return body;
}

std::vector<uint8_t> frame_coder::decode_body(const float* soft, int body_bytes)
{
    scratch<uint8_t> bits(8 * body_bytes);
    d_code->decode_symbols(
        soft, 8 * body_bytes, d_layout.payload.bits_per_symbol(), bits);
    std::vector<uint8_t> body(body_bytes);
    pack_bits(bits, 8 * body_bytes, body.data());
    return body;
}

} // namespace gr::ofdm_im
