// SPDX-License-Identifier: GPL-3.0-or-later
#include "frame/body.h"

namespace gr::ofdm_im {
namespace {

const scrambler& sequence_of(const frame_layout& layout)
{
    return layout.version >= 2 ? scrambler::long_period() : scrambler::stock_payload();
}

} // namespace

body_encoder::body_encoder(const frame_layout& layout)
    : d_scrambler(layout.settings.scramble ? &sequence_of(layout) : nullptr),
      d_encoder(packet_encoder::make(layout.payload, layout.code, sequence_of(layout)))
{
}

const packet_encoder& body_encoder::encode(const uint8_t* payload, size_t size)
{
    d_body.resize(size + crc_bytes);
    const std::uint32_t crc = crc32(payload, size);
    std::memcpy(d_body.data(), payload, size);
    std::memcpy(d_body.data() + size, &crc, crc_bytes);
    if (d_scrambler)
        d_scrambler->apply(d_body.data(), d_body.size());
    d_encoder->encode(d_body.data(), d_body.size());
    return *d_encoder;
}

body_decoder::body_decoder(const frame_layout& layout)
    : d_scrambler(layout.settings.scramble ? &sequence_of(layout) : nullptr),
      d_decoder(packet_decoder::make(layout.payload, layout.code, sequence_of(layout)))
{
}

void body_decoder::expect(int body_bytes)
{
    d_decoder->expect(body_bytes);
    d_body.resize(body_bytes);
}

bool body_decoder::decode(std::vector<uint8_t>& payload, decoding_effort& effort)
{
    const bool legal = d_decoder->decode(d_body.data(), effort);
    payload = d_body;
    if (d_scrambler)
        d_scrambler->apply(payload.data(), payload.size());
    const size_t size = payload.size() - crc_bytes;
    const std::uint32_t crc = crc32(payload.data(), size);
    const bool intact = std::memcmp(payload.data() + size, &crc, crc_bytes) == 0;
    payload.resize(size);
    return legal && intact;
}

bool body_decoder::is_constant() const
{
    return std::equal(d_body.begin() + 1, d_body.end(), d_body.begin());
}

} // namespace gr::ofdm_im
