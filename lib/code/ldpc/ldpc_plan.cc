// SPDX-License-Identifier: GPL-3.0-or-later
#include "code/ldpc/ldpc_plan.h"

#include "code/parts/interleaver.h"

#include <algorithm>
#include <tuple>

namespace gr::ofdm_im {
namespace {

// Fixed counts cost about the same bits however many axes share them: 0.12 dB of 64-QAM
// in one codeword, and 0.04 dB in four. More would save little, and be slow to plan.
constexpr size_t max_group = 4;

//! Kept for later packets. More would only hold memory, on a link of mixed sizes.
constexpr size_t max_shapers = 64;

// The three below are part of the air format.
//! The lengths of the codes are multiples of this.
constexpr int shortest_code = 648;
//! The parity of that length at rate 3/4. A tiny packet sends no more than this, so it
//! may take such a code even above its own rate.
constexpr int few_parity_bits = shortest_code / 4;
//! A shortened, shaped codeword keeps up to one part in so many more parity than its rate
//! gives it. More would cost more shaping than it gains.
constexpr int extra_parity_parts = 16;

//! Part \p j of \p all, cut as evenly as can be.
int share(size_t all, size_t j, size_t parts)
{
    return all * (j + 1) / parts - all * j / parts;
}

/*!
 * The shortest code with room for the bits, and then the one that is punctured least. A
 * rate above the nominal one is worse when shortened, but for the very few parity bits of
 * a tiny packet. If no code has enough parity, the one with the most repeats it.
 */
const ldpc_code& choose_code(const coding& c, int systematic_bits, int parity_bits)
{
    const auto cost = [&](const ldpc_code& code) {
        const bool suits =
            code.systematic_bits() >= systematic_bits &&
            (code.systematic_bits() * c.denominator <= code.length() * c.numerator ||
             code.parity_bits() <= few_parity_bits);
        return std::tuple(!suits,
                          std::max(0, parity_bits - code.parity_bits()),
                          code.length(),
                          code.parity_bits());
    };
    const auto& all = ldpc_code::all();
    return *std::min_element(all.begin(), all.end(), [&](const auto& a, const auto& b) {
        return cost(a) < cost(b);
    });
}

// A shortened codeword keeps some parity that it would puncture, and shapes a little
// less. Parity also takes every sign that the data leaves, and yields if the data needs
// room.
int shaped_parity(const coding& c, int cells, int data_bits)
{
    const int bits = c.axis_bits * cells, redundancy = c.denominator - c.numerator;
    const int nominal = divide_up(bits * redundancy, c.denominator),
              unpunctured = divide_up(bits, shortest_code) * shortest_code * redundancy /
                            c.denominator,
              spare_signs = cells - data_bits;
    return std::clamp(
        std::min({ cells, nominal + nominal / extra_parity_parts, unpunctured }),
        spare_signs,
        spare_signs + shaper::capacity(cells, 1 << (c.axis_bits - 1)));
}

// Parity bit i of each column joins the same checks i of two rows, so the columns form z
// chains. Even gaps along the chains leave each punctured bit a check that restores it.
std::vector<std::uint16_t> sent_parity(const ldpc_code& code, int count)
{
    const int all = code.parity_bits(), rows = all / code.z, kept = std::min(count, all);
    std::vector<std::uint16_t> sent(count + 1);
    const int step = rows * kept % all;
    int size = 0;
    for (int column = 0; column < rows; ++column)
        // rest is (i * rows + column) * kept % all.
        for (int i = 0, rest = column * kept % all; i < code.z; ++i) {
            sent[size] = code.systematic_bits() + column * code.z + i;
            size += rest < kept;
            rest += step - (rest + step >= all ? all : 0);
        }
    for (int j = kept; j < count; ++j)
        sent[j] = sent[j - kept];
    sent.pop_back();
    return sent;
}

/*!
 * The planes that a codeword fills, one after another. Plain ones are the orders that
 * lose fewest codewords, in AWGN and Rayleigh fading together. For 16-QAM that is none of
 * them: it takes both bits of one cell after another, as if they were one plane.
 */
std::string_view plane_order(const coding& c)
{
    const bool half = c.denominator == 2;
    if (c.shaped_millibits)
        return c.axis_bits == 2 ? "10" : c.axis_bits == 3 ? "120" : "1230";
    if (c.axis_bits == 3)
        return half ? "021" : "102";
    if (c.axis_bits == 4)
        return half ? "0312" : "2103";
    return "0";
}

} // namespace

ldpc_plan::ldpc_plan(const coding& settings)
    : d_coding(settings), d_plane_order(plane_order(settings))
{
}

void ldpc_plan::resize(size_t bytes)
{
    if (bytes == d_bytes)
        return;
    const coding& c = d_coding;
    const size_t bits = 8 * bytes, air_bits = c.symbols(bytes) * c.symbol_bits,
                 cells = air_bits / c.axis_bits;
    const size_t count =
        c.shaped_millibits
            ? divide_up(air_bits, ldpc_code::max_length)
            : divide_up(bits * c.denominator, ldpc_code::max_length * c.numerator);
    codewords.clear();
    for (size_t j = 0; j < count; ++j)
        codewords.push_back(plan_codeword(share(cells, j, count), share(bits, j, count)));
    counts.assign(1 << (c.axis_bits - 1), c.shaped_millibits ? 0 : 1);
    if (c.shaped_millibits)
        plan_groups();
    spread_cells(cells);
    d_bytes = bytes;
}

ldpc_plan::codeword ldpc_plan::plan_codeword(int cells, int data_bits) const
{
    const coding& c = d_coding;
    const int bits = c.axis_bits * cells;
    const int parity_bits =
        c.shaped_millibits ? shaped_parity(c, cells, data_bits) : bits - data_bits;
    const int systematic_bits = bits - parity_bits;
    for (const codeword& w : codewords)
        if (w.cells == cells && w.systematic_bits == systematic_bits)
            return { w.code, cells, data_bits, systematic_bits, w.parity };
    const ldpc_code& code = choose_code(c, systematic_bits, parity_bits);
    return { &code,
             cells,
             data_bits,
             systematic_bits,
             std::make_shared<std::vector<std::uint16_t>>(
                 sent_parity(code, parity_bits)) };
}

void ldpc_plan::plan_groups()
{
    if (d_shapers.size() > max_shapers)
        d_shapers.clear();
    groups.clear();
    const size_t count = divide_up(codewords.size(), max_group);
    for (size_t j = 0, first = 0; j < count; first = groups[j++].end) {
        group g{ first, first + share(codewords.size(), j, count), 0, 0, nullptr };
        for (size_t w = g.first; w < g.end; ++w) {
            g.cells += codewords[w].cells;
            g.bits += codewords[w].data_bits - codewords[w].data_signs();
        }
        auto& known = d_shapers[{ g.cells, g.bits }];
        if (!known)
            known = std::make_shared<shaper>(g.cells, counts.size(), g.bits);
        g.shapes = known;
        for (size_t a = 0; a < counts.size(); ++a)
            counts[a] += known->counts()[a];
        groups.push_back(g);
    }
}

// Each codeword is spread over the whole packet, so that no fade or burst has one alone.
void ldpc_plan::spread_cells(size_t cells)
{
    plane_size = whole_vectors(cells) + 2 * whole_vectors(1);
    for (size_t j = 1; j < codewords.size(); ++j)
        codewords[j].first_cell = codewords[j - 1].first_cell + codewords[j - 1].cells;
    runs.clear();
    for (const char plane : d_plane_order)
        runs.push_back((plane - '0') * plane_size);
    const size_t each = places_a_cell();
    if (each * cells == d_places.size())
        return;
    d_places.resize(each * cells);
    // Each round takes the cells so far as many steps on, so no step waits for another.
    std::uint32_t* const all = d_places.data();
    const std::int32_t count = cells, stride = golden_stride(cells);
    for (std::int32_t known = 1; known < count; known *= 2) {
        const std::int32_t leap = std::int64_t(known) * stride % count;
        std::transform(all,
                       all + std::min(known, count - known),
                       all + known,
                       [=](std::int32_t cell) {
                           return cell + leap - (cell + leap >= count ? count : 0);
                       });
    }
    for (size_t j = d_places.size(); each == 2 && j-- > 0;)
        all[j] = all[j / 2] + j % 2 * plane_size;
}

} // namespace gr::ofdm_im
