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
    for (const ldpc_plan::group& g : d_plan.groups)
        data = shape(g, data);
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
    bool legal = true;
    for (const ldpc_plan::group& g : d_plan.groups)
        data = unshape(g, data, legal);
    for (size_t j = 0; d_plan.groups.empty() && j < d_plan.codewords.size(); ++j)
        data = std::copy_n(codeword(j), d_plan.codewords[j].data_bits, data);
    return legal;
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

// The systematic bits are the planes of the amplitudes' labels, and then the data signs.
const uint8_t* ldpc_packet::shape(const ldpc_plan::group& g, const uint8_t* data)
{
    scratch<uint8_t> amplitudes(g.cells);
    g.shapes->shape(data, amplitudes);
    data += g.bits;
    const int half = 1 << (d_axis_bits - 1);
    const uint8_t* in = amplitudes;
    for (size_t j = g.first; j < g.end; ++j) {
        const int cells = d_plan.codewords[j].cells,
                  signs = d_plan.codewords[j].data_signs();
        uint8_t* bits = codeword(j);
        for (int b = d_axis_bits - 2; b >= 0; --b)
            for (int i = 0; i < cells; ++i)
                *bits++ = gray_code(half + in[i]) >> b & 1;
        std::copy_n(data, signs, bits);
        data += signs;
        in += cells;
    }
    return data;
}

uint8_t* ldpc_packet::unshape(const ldpc_plan::group& g, uint8_t* data, bool& legal)
{
    // The amplitudes are the levels that the labels give under a positive sign.
    scratch<uint8_t> amplitudes(g.cells);
    std::fill_n(amplitudes.data(), g.cells, 1);
    std::fill_n(data, g.bits, 0);
    uint8_t *out = amplitudes, *signs = data + g.bits;
    const uint8_t half = 1 << (d_axis_bits - 1);
    for (size_t j = g.first; j < g.end; ++j) {
        const int cells = d_plan.codewords[j].cells;
        const uint8_t* bits = codeword(j);
        for (int b = 1; b < d_axis_bits; ++b, bits += cells)
            add_gray_digit(bits, cells, out);
        out = std::transform(out, out + cells, out, [=](uint8_t i) { return i - half; });
        signs = std::copy_n(bits, d_plan.codewords[j].data_signs(), signs);
    }
    legal &= g.shapes->unshape(amplitudes, data);
    return signs;
}

} // namespace gr::ofdm_im
