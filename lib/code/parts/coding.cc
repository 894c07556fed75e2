// SPDX-License-Identifier: GPL-3.0-or-later
#include "code/parts/coding.h"

#include "code/parts/conv_code.h"
#include "support/require.h"

#include <algorithm>
#include <cmath>

namespace gr::ofdm_im {
namespace {

struct named_code {
    const char* name;
    coding::family code;
    int numerator, denominator;
};

constexpr named_code codes[] = {
    { "none", coding::family::none, 1, 1 },
    { "conv", coding::family::conv, 1, 2 },
    { "ldpc-1/2", coding::family::ldpc, 1, 2 },
    { "ldpc-2/3", coding::family::ldpc, 2, 3 },
    { "ldpc-3/4", coding::family::ldpc, 3, 4 },
    { "ldpc-5/6", coding::family::ldpc, 5, 6 },
};

const named_code& find_code(const std::string& fec)
{
    std::string known;
    for (const named_code& entry : codes) {
        if (fec == entry.name)
            return entry;
        known += text(known.empty() ? "" : ", ", entry.name);
    }
    refuse("fec = '", fec, "': must be one of ", known);
}

//! Sends every label, to see whether each carrier is a point of the standard QAM.
int plain_axis_bits(const scheme& s)
{
    const int bits = s.bits_per_symbol() / s.carriers(), order = 1 << std::min(bits, 9);
    if (s.index_bits() > 0 || s.bits_per_symbol() != bits * s.carriers() ||
        (bits != 4 && bits != 6 && bits != 8))
        return 1;
    const size_t symbols = divide_up(order, s.carriers()), count = symbols * s.carriers();
    std::vector<uint8_t> labels(count * bits);
    for (size_t j = 0; j < labels.size(); ++j)
        labels[j] = j / bits >> (bits - 1 - j % bits) & 1;
    point_list sent(count);
    s.map(labels.data(), symbols, sent.data());
    const point_list points = scheme::points(text(order, "qam"));
    for (size_t j = 0; j < count; ++j) {
        const size_t c = j % s.carriers();
        const size_t place = s.interleave() ? c % s.n() * s.subblocks() + c / s.n() : c;
        if (std::norm(sent[j - c + place] - points[j % order]) > 1e-10f)
            return 1;
    }
    return bits / 2;
}

int checked_millibits(const coding& c, const std::string& fec, double shaped_bits)
{
    require(c.code == coding::family::ldpc,
            "shaped_bits needs an LDPC code, and fec is '",
            fec,
            "': take one such as 'ldpc-3/4'");
    require(c.axis_bits > 1,
            "shaped_bits needs plain 16qam, 64qam or 256qam, with every carrier active "
            "(k = n)");
    const int m = c.axis_bits, order = 1 << 2 * m;
    // In quarters of a bit a carrier. The signs that parity leaves free carry data
    // whatever the amplitudes do, and fixed counts fall short of the plain rate.
    const int free_signs = c.denominator - m * (c.denominator - c.numerator);
    require(free_signs >= 0,
            "shaped_bits: the parity of ",
            fec,
            " does not fit on the signs of ",
            order,
            "qam: take ldpc-",
            m - 1,
            "/",
            m,
            " or a higher rate");
    const int low = 8 * free_signs / c.denominator + 1,
              high = (80 * m * c.numerator / c.denominator - 6) / 10;
    require(low <= 4 * shaped_bits && 4 * shaped_bits <= high,
            "shaped_bits = ",
            shaped_bits,
            ": must be from ",
            low / 4.0,
            " to ",
            high / 4.0,
            " for ",
            order,
            "qam with ",
            fec);
    return std::lround(1000 * shaped_bits);
}

} // namespace

coding::coding(const scheme& payload,
               const std::string& fec,
               std::optional<double> shaped_bits)
    : code(find_code(fec).code), numerator(find_code(fec).numerator),
      denominator(find_code(fec).denominator), carriers(payload.carriers()),
      symbol_bits(payload.bits_per_symbol())
{
    if (code == family::ldpc)
        axis_bits = plain_axis_bits(payload);
    if (shaped_bits)
        shaped_millibits = checked_millibits(*this, fec, *shaped_bits);
}

coding::coding(const mimo_scheme& payload, const std::string& fec)
    : coding(payload.mapper(), fec, std::nullopt)
{
    streams = payload.streams();
    axis_bits = 1;
}

std::vector<std::string> coding::names()
{
    std::vector<std::string> all;
    for (const named_code& entry : codes)
        all.push_back(entry.name);
    return all;
}

size_t coding::symbols(size_t bytes) const
{
    const size_t least =
        code == family::conv ? divide_up(conv_code::coded_bits(8 * bytes), symbol_bits)
        : shaped_millibits
            ? divide_up(8000 * bytes, size_t(shaped_millibits) * carriers)
            : divide_up(8 * bytes * denominator, size_t(symbol_bits) * numerator);
    return streams == 1 ? least : divide_up(least, streams) * streams;
}

double coding::bits_per_carrier() const
{
    return shaped_millibits ? shaped_millibits / 1000.0
                            : double(symbol_bits) * numerator / (denominator * carriers);
}

} // namespace gr::ofdm_im
