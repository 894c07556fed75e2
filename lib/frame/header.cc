// SPDX-License-Identifier: GPL-3.0-or-later
#include "frame/header.h"

#include "code/parts/crc.h"

namespace gr::ofdm_im {
namespace {

constexpr int length_bits = 12;
static_assert(max_body_bytes == (1 << length_bits) - 1);

constexpr size_t format_2_bits = 48;
constexpr size_t max_coded_bits = conv_code::coded_bits(format_2_bits);

// The coded header repeats to fill its symbols, and the stride interleaves it.
template <class Visit>
void spread(size_t bits, size_t carriers, Visit visit)
{
    const size_t coded_bits = conv_code::coded_bits(bits);
    for (size_t position = 0, bit = 0; position < carriers; ++position) {
        visit(position, bit);
        bit += 29;
        bit -= bit >= coded_bits ? coded_bits : 0;
    }
}

} // namespace

header_coder::header_coder(const frame_layout& layout)
    : d_version(layout.version), d_bits(d_version == 1 ? header_bits : format_2_bits),
      d_carriers(layout.header_symbols * layout.header.carriers()),
      d_mask(d_version >= 2             ? &scrambler::long_period()
             : layout.settings.scramble ? &scrambler::stock_header()
                                        : nullptr)
{
    if (layout.has_coded_header())
        d_code.emplace();
}

word header_coder::packed(header_word fields) const
{
    word bits = fields.body_bytes | fields.number << length_bits;
    if (d_version >= 2) {
        bits |= word(fields.rate) << 24;
        // Format 3 inverts it, so that no header passes as the other's.
        const word crc = crc32(reinterpret_cast<const uint8_t*>(&bits), 4);
        return bits | ((d_version == 2 ? crc : ~crc) & 0xFFFF) << 32;
    }
    const uint8_t bytes[] = { uint8_t(fields.body_bytes),
                              uint8_t(fields.body_bytes >> 8),
                              uint8_t(fields.number),
                              uint8_t(fields.number >> 8) };
    return bits | word(crc8(bytes, 4)) << 24;
}

std::vector<gr_complex> header_coder::encode(header_word fields)
{
    uint8_t bits[format_2_bits], coded[max_coded_bits];
    const word all = packed(fields);
    unpack_bits(reinterpret_cast<const uint8_t*>(&all), d_bits, bits);
    std::vector<gr_complex> carriers(d_carriers);
    const auto send = [&](size_t j, uint8_t bit) {
        carriers[j] = 2 * (bit ^ mask(j)) - 1;
    };
    if (d_code) {
        d_code->encode(bits, d_bits, coded);
        spread(d_bits, d_carriers, [&](size_t j, size_t bit) { send(j, coded[bit]); });
    } else {
        for (size_t j = 0; j < d_carriers; ++j)
            send(j, j < d_bits ? bits[j] : 0);
    }
    return carriers;
}

std::optional<header_word> header_coder::decode(const float* soft)
{
    const auto unmasked = [&](size_t j) { return soft[j] * (1 - 2 * mask(j)); };
    uint8_t bits[format_2_bits];
    if (d_code) {
        float sums[max_coded_bits] = {};
        spread(
            d_bits, d_carriers, [&](size_t j, size_t bit) { sums[bit] += unmasked(j); });
        d_code->decode(sums, d_bits, bits);
    } else {
        for (size_t j = 0; j < d_bits; ++j)
            bits[j] = unmasked(j) > 0;
    }
    word all = 0;
    pack_bits(bits, d_bits, reinterpret_cast<uint8_t*>(&all));
    const header_word fields{ int(all & max_body_bytes),
                              int((all >> length_bits) % packet_numbers),
                              d_version >= 2 ? int(all >> 24 & 0xFF) : unnamed_rate };
    if (packed(fields) != all || fields.body_bytes <= crc_bytes)
        return std::nullopt;
    return fields;
}

} // namespace gr::ofdm_im
