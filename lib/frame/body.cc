// SPDX-License-Identifier: GPL-3.0-or-later
#include "frame/body.h"

#include "code/scrambler.h"
#include "support/scratch.h"

namespace gr::ofdm_im {

body_coder::body_coder(const frame_layout& layout) : d_layout(layout)
{
    if (layout.coded)
        d_code.emplace();
}

std::vector<uint8_t> body_coder::seal(const uint8_t* payload, size_t size) const
{
    std::vector<uint8_t> body(size + crc_bytes);
    const std::uint32_t crc = crc32(payload, size);
    std::memcpy(body.data(), payload, size);
    std::memcpy(body.data() + size, &crc, crc_bytes);
    if (d_layout.settings.scramble)
        scrambler::stock_payload().apply(body.data(), body.size());
    return body;
}

bool body_coder::unseal(std::vector<uint8_t>& body) const
{
    if (d_layout.settings.scramble)
        scrambler::stock_payload().apply(body.data(), body.size());
    const size_t size = body.size() - crc_bytes;
    const std::uint32_t crc = crc32(body.data(), size);
    const bool intact = std::memcmp(body.data() + size, &crc, crc_bytes) == 0;
    body.resize(size);
    return intact;
}

std::vector<uint8_t> body_coder::encode(std::vector<uint8_t> body)
{
    const size_t size = body.size(), symbol_bits = d_layout.payload.bits_per_symbol();
    const size_t air_bits = d_layout.payload_symbols(size) * symbol_bits;
    body.resize(divide_up(air_bits, 8));
    if (d_code) {
        scratch<uint8_t> bits(8 * size), coded(air_bits);
        unpack_bits(body.data(), 8 * size, bits);
        d_code->encode_symbols(
            bits, 8 * size, symbol_bits, scrambler::stock_payload(), coded);
        pack_bits(coded, air_bits, body.data());
    } else {
        for (size_t j = size; j < body.size(); ++j)
            body[j] = scrambler::stock_payload().byte(j);
    }
    return body;
}

std::vector<uint8_t> body_coder::decode(const float* soft, int body_bytes)
{
    scratch<uint8_t> bits(8 * body_bytes);
    d_code->decode_symbols(
        soft, 8 * body_bytes, d_layout.payload.bits_per_symbol(), bits);
    std::vector<uint8_t> body(body_bytes);
    pack_bits(bits, 8 * body_bytes, body.data());
    return body;
}

} // namespace gr::ofdm_im
