// SPDX-License-Identifier: GPL-3.0-or-later
#include "frame/framing.h"

#include <gnuradio/digital/crc.h>
#include <gnuradio/digital/lfsr.h>

#include <algorithm>

namespace gr::ofdm_im {
namespace {

// GNU Radio's register with mask 0x8a repeats after 63 bits, but only once its first bit
// has left it.
constexpr size_t period = 63;

std::vector<uint8_t> first_period(unsigned seed, int bits_per_entry)
{
    digital::lfsr shift_register(0x8a, seed, 7);
    std::vector<uint8_t> entries(period + 1);
    for (uint8_t& entry : entries)
        for (int b = 0; b < bits_per_entry; ++b)
            entry |= shift_register.next_bit() << b;
    return entries;
}

const std::vector<uint8_t>& scrambler_period()
{
    static const std::vector<uint8_t> bytes = first_period(0x7f, 8);
    return bytes;
}

size_t in_first_period(size_t position)
{
    return position ? 1 + (position - 1) % period : 0;
}

word header_word(header_fields fields)
{
    static digital::crc crc8(8, 0x07, 0xFF, 0x00, false, false);
    const uint8_t bytes[] = { uint8_t(fields.body_bytes),
                              uint8_t(fields.body_bytes >> 8),
                              uint8_t(fields.number),
                              uint8_t(fields.number >> 8) };
    return fields.body_bytes | fields.number << 12 | crc8.compute(bytes, 4) << 24;
}

std::uint32_t crc32(const uint8_t* bytes, size_t size)
{
    static digital::crc crc(32, 0x04C11DB7, 0xFFFFFFFF, 0xFFFFFFFF, true, true);
    return crc.compute(bytes, size);
}

void scramble(std::vector<uint8_t>& body)
{
    const std::vector<uint8_t>& bytes = scrambler_period();
    body[0] ^= bytes[0];
    for (size_t first = 1; first < body.size(); first += period)
        std::transform(&body[first],
                       &body[first] + std::min(period, body.size() - first),
                       &bytes[1],
                       &body[first],
                       std::bit_xor<>());
}

} // namespace

void write_header(header_fields fields, uint8_t* bits)
{
    const word packed = header_word(fields);
    unpack_bits(reinterpret_cast<const uint8_t*>(&packed), header_bits, bits);
}

std::optional<header_fields> read_header(const uint8_t* bits)
{
    word packed = 0;
    pack_bits(bits, header_bits, reinterpret_cast<uint8_t*>(&packed));
    const header_fields fields{ int(packed & 0xFFF), int(packed >> 12 & 0xFFF) };
    if (header_word(fields) != packed || fields.body_bytes <= crc_bytes)
        return std::nullopt;
    return fields;
}

uint8_t header_mask(size_t position)
{
    static const std::vector<uint8_t> bits = first_period(0x6f, 1);
    return bits[in_first_period(position)];
}

uint8_t scrambler_byte(size_t position)
{
    return scrambler_period()[in_first_period(position)];
}

std::vector<uint8_t> seal(const uint8_t* payload, size_t size)
{
    std::vector<uint8_t> body(size + crc_bytes);
    const std::uint32_t crc = crc32(payload, size);
    std::memcpy(body.data(), payload, size);
    std::memcpy(body.data() + size, &crc, crc_bytes);
    scramble(body);
    return body;
}

bool unseal(std::vector<uint8_t>& body)
{
    scramble(body);
    const size_t size = body.size() - crc_bytes;
    const std::uint32_t crc = crc32(body.data(), size);
    const bool intact = std::memcmp(body.data() + size, &crc, crc_bytes) == 0;
    body.resize(size);
    return intact;
}

} // namespace gr::ofdm_im
