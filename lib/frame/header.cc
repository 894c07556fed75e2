// SPDX-License-Identifier: GPL-3.0-or-later
#include "frame/header.h"

#include "code/crc.h"
#include "code/scrambler.h"

namespace gr::ofdm_im {
namespace {

constexpr size_t coded_header_bits = conv_code::coded_bits(header_bits);

// The coded header repeats to fill its symbols, and the stride interleaves it.
size_t coded_header_bit(size_t position) { return position * 29 % coded_header_bits; }

word header_word(header_fields fields)
{
    const uint8_t bytes[] = { uint8_t(fields.body_bytes),
                              uint8_t(fields.body_bytes >> 8),
                              uint8_t(fields.number),
                              uint8_t(fields.number >> 8) };
    return fields.body_bytes | fields.number << 12 | word(crc8(bytes, 4)) << 24;
}

} // namespace

header_coder::header_coder(const frame_layout& layout)
    : d_carriers(layout.header_symbols * layout.header.carriers()),
      d_scrambled(layout.settings.scramble)
{
    if (layout.coded)
        d_code.emplace();
}

uint8_t header_coder::mask(size_t position) const
{
    return d_scrambled && scrambler::stock_header().bit(position);
}

std::vector<gr_complex> header_coder::encode(header_fields fields)
{
    uint8_t bits[header_bits], coded[coded_header_bits];
    const word packed = header_word(fields);
    unpack_bits(reinterpret_cast<const uint8_t*>(&packed), header_bits, bits);
    if (d_code)
        d_code->encode(bits, header_bits, coded);
    std::vector<gr_complex> carriers(d_carriers);
    for (size_t j = 0; j < carriers.size(); ++j) {
        const uint8_t bit = d_code            ? coded[coded_header_bit(j)]
                            : j < header_bits ? bits[j]
                                              : 0;
        carriers[j] = 2 * (bit ^ mask(j)) - 1;
    }
    return carriers;
}

std::optional<header_fields> header_coder::decode(const float* soft)
{
    const auto unmasked = [&](size_t j) { return mask(j) ? -soft[j] : soft[j]; };
    uint8_t bits[header_bits];
    if (d_code) {
        float sums[coded_header_bits] = {};
        for (size_t j = 0; j < d_carriers; ++j)
            sums[coded_header_bit(j)] += unmasked(j);
        d_code->decode(sums, header_bits, bits);
    } else {
        for (size_t j = 0; j < header_bits; ++j)
            bits[j] = unmasked(j) > 0;
    }
    word packed = 0;
    pack_bits(bits, header_bits, reinterpret_cast<uint8_t*>(&packed));
    const header_fields fields{ int(packed & 0xFFF), int(packed >> 12 & 0xFFF) };
    if (header_word(fields) != packed || fields.body_bytes <= crc_bytes)
        return std::nullopt;
    return fields;
}

} // namespace gr::ofdm_im
