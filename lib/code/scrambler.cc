// SPDX-License-Identifier: GPL-3.0-or-later
#include "code/scrambler.h"

#include <gnuradio/digital/lfsr.h>

#include <algorithm>
#include <functional>
#include <vector>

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

} // namespace

uint8_t header_mask(size_t position)
{
    static const std::vector<uint8_t> bits = first_period(0x6f, 1);
    return bits[in_first_period(position)];
}

uint8_t scrambler_byte(size_t position)
{
    return scrambler_period()[in_first_period(position)];
}

void scramble(uint8_t* bytes, size_t size)
{
    const std::vector<uint8_t>& sequence = scrambler_period();
    bytes[0] ^= sequence[0];
    for (size_t first = 1; first < size; first += period)
        std::transform(bytes + first,
                       bytes + std::min(first + period, size),
                       &sequence[1],
                       bytes + first,
                       std::bit_xor<>());
}

} // namespace gr::ofdm_im
