// SPDX-License-Identifier: GPL-3.0-or-later
// Parity is scrambled on its way out: that of a short or repeated codeword is far from
// random, and would make peaks.

#include "code/ldpc/ldpc_packet.h"

#include "code/parts/axis_kernels.h"
#include "code/parts/scrambler.h"
#include "support/scratch.h"

#include <algorithm>
#include <limits>

namespace gr::ofdm_im {
namespace {

//! One failed codeword loses the packet. After several the rest are hopeless too, and get
//! only a few iterations.
constexpr int patience = 3, few_iterations = 6;

//! For each bit, in the time of so many iterations.
constexpr int loading_steps = 4, unshaping_steps = 6;
//! The shortest codes do not fill the widest vectors, and take as long as the next.
constexpr int least_iteration_steps = 1296;

} // namespace

void ldpc_packet::encode(const uint8_t* data, uint8_t* air)
{
    d_codewords.assign(d_plan.codewords.size() * ldpc_code::max_length, 0);
    if (!d_plan.groups.empty())
        shape(data);
    for (size_t j = 0; j < d_plan.codewords.size(); ++j) {
        const ldpc_plan::codeword& w = d_plan.codewords[j];
        if (d_plan.groups.empty()) {
            std::copy_n(data, w.data_bits, codeword(j));
            data += w.data_bits;
        }
        w.code->encode(codeword(j));
    }
    best_guess(air);
}

void ldpc_packet::best_guess(uint8_t* air) const
{
    const uint8_t* bits = d_codewords.data();
    const std::uint32_t* const places = d_plan.places.data();
    const scrambler& mask = scrambler::long_period();
    size_t sent = 0;
    for (const ldpc_plan::codeword& w : d_plan.codewords) {
        for (int j = 0, count = w.systematic_bits; j < count; ++j)
            air[places[sent++]] = bits[j];
        for (const int j : w.parity) {
            air[places[sent]] = bits[j] ^ mask.bit(sent);
            ++sent;
        }
        bits += ldpc_code::max_length;
    }
}

bool ldpc_packet::read_data(uint8_t* data, decoding_effort& effort)
{
    effort.steps += d_plan.groups.empty() ? 0 : unshaping_steps * d_plan.places.size();
    if (!d_plan.groups.empty())
        return unshape(data);
    for (size_t j = 0; j < d_plan.codewords.size(); ++j)
        data = std::copy_n(codeword(j), d_plan.codewords[j].data_bits, data);
    return true;
}

bool ldpc_packet::decode_codewords(const float* soft, decoding_effort& effort)
{
    d_codewords.resize(d_plan.codewords.size() * ldpc_code::max_length);
    uint8_t* bits = d_codewords.data();
    const std::uint32_t* const places = d_plan.places.data();
    const scrambler& mask = scrambler::long_period();
    size_t sent = 0;
    scratch<float> values(ldpc_code::max_length);
    int failures = 0;
    for (const ldpc_plan::codeword& w : d_plan.codewords) {
        const ldpc_code& code = *w.code;
#pragma GCC unroll 8
        for (int j = 0, count = w.systematic_bits; j < count; ++j)
            values[j] = soft[places[sent++]];
        std::fill(values + w.systematic_bits,
                  values + code.systematic_bits(),
                  -std::numeric_limits<float>::infinity());
        std::fill_n(values + code.systematic_bits(), code.parity_bits(), 0);
        for (const int j : w.parity) {
            constexpr float signs[] = { 1, -1 };
            values[j] += soft[places[sent]] * signs[mask.bit(sent)];
            ++sent;
        }

        const int iteration_steps = std::max(code.length(), least_iteration_steps);
        effort.steps += loading_steps * iteration_steps;
        const int affordable =
            std::clamp((effort.most_steps - effort.steps) / iteration_steps, 0.0, 1e3);
        const ldpc_code::outcome result =
            code.decode(values,
                        bits,
                        failures < patience ? ldpc_code::max_iterations : few_iterations,
                        affordable);
        effort.steps += result.iterations * iteration_steps;
        // A near miss may be wrong in its parity alone.
        if (!result.valid && effort.gives_up && !code.is_near_miss(bits))
            return false;
        failures += !result.valid;
        bits += ldpc_code::max_length;
    }
    return true;
}

// A group's data is the bits that choose its amplitudes, and then its codewords' signs.
void ldpc_packet::find_runs(uint8_t* data, uint8_t* amplitudes, shaper::run* runs) const
{
    for (const ldpc_plan::group& g : d_plan.groups) {
        *runs++ = { g.shapes.get(), data, amplitudes };
        amplitudes += g.cells;
        for (size_t j = g.first; j < g.end; ++j)
            data += d_plan.codewords[j].data_bits;
    }
}

// The systematic bits are the planes of the amplitudes' labels, and then the data signs.
void ldpc_packet::shape(const uint8_t* data)
{
    const size_t count = d_plan.groups.size();
    scratch<uint8_t> amplitudes(d_plan.plane_size);
    scratch<shaper::run> runs(count);
    find_runs(const_cast<uint8_t*>(data), amplitudes, runs);
    shaper::shape(runs, count);
    const uint8_t half = 1 << (d_axis_bits - 1);
    const uint8_t* in = amplitudes;
    for (const ldpc_plan::group& g : d_plan.groups) {
        data += g.bits;
        for (size_t j = g.first; j < g.end; ++j) {
            const int cells = d_plan.codewords[j].cells,
                      signs = d_plan.codewords[j].data_signs();
            uint8_t* bits = codeword(j);
            for (uint8_t bit = half / 2; bit > 0; bit /= 2)
                bits = std::transform(in, in + cells, bits, [=](uint8_t amplitude) {
                    const uint8_t level = half + amplitude;
                    return (uint8_t(level ^ level >> 1) & bit) != 0;
                });
            std::copy_n(data, signs, bits);
            data += signs;
            in += cells;
        }
    }
}

bool ldpc_packet::unshape(uint8_t* data)
{
    const size_t count = d_plan.groups.size();
    scratch<uint8_t> amplitudes(d_plan.plane_size);
    scratch<shaper::run> runs(count);
    find_runs(data, amplitudes, runs);
    // The amplitudes are the levels that the labels give under a positive sign.
    std::fill_n(amplitudes.data(), d_plan.plane_size, 1);
    const uint8_t half = 1 << (d_axis_bits - 1);
    uint8_t* out = amplitudes;
    for (const ldpc_plan::group& g : d_plan.groups) {
        data = std::fill_n(data, g.bits, 0);
        for (size_t j = g.first; j < g.end; ++j) {
            const int cells = d_plan.codewords[j].cells;
            const uint8_t* bits = codeword(j);
            for (int b = 1; b < d_axis_bits; ++b, bits += cells)
                add_gray_digit(bits, cells, out);
            out = std::transform(
                out, out + cells, out, [=](uint8_t i) { return i - half; });
            data = std::copy_n(bits, d_plan.codewords[j].data_signs(), data);
        }
    }
    return shaper::unshape(runs, count);
}

} // namespace gr::ofdm_im
