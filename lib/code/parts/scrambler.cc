// SPDX-License-Identifier: GPL-3.0-or-later
#include "code/parts/scrambler.h"

#include <gnuradio/digital/lfsr.h>

#include <algorithm>
#include <functional>
#include <random>

namespace gr::ofdm_im {
namespace {

// GNU Radio's register with mask 0x8a repeats after 63 bits, but only once its first bit
// has left it.
constexpr size_t stock_period = 63;

auto stock_bytes(unsigned seed)
{
    return [shift_register = digital::lfsr(0x8a, seed, 7)]() mutable {
        uint8_t byte = 0;
        for (int b = 0; b < 8; ++b)
            byte |= shift_register.next_bit() << b;
        return byte;
    };
}

} // namespace

template <class NextByte>
scrambler::scrambler(size_t period, NextByte next) : d_period(period)
{
    std::generate(d_bytes.begin(), d_bytes.end(), next);
}

const scrambler& scrambler::stock_header()
{
    static const scrambler sequence(stock_period, stock_bytes(0x6f));
    return sequence;
}

const scrambler& scrambler::stock_payload()
{
    static const scrambler sequence(stock_period, stock_bytes(0x7f));
    return sequence;
}

const scrambler& scrambler::long_period()
{
    static const scrambler sequence(size, std::mt19937(2));
    return sequence;
}

void scrambler::apply(uint8_t* bytes, size_t count) const
{
    std::transform(bytes, bytes + count, d_bytes.begin(), bytes, std::bit_xor<>());
}

} // namespace gr::ofdm_im
