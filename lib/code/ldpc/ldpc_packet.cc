// SPDX-License-Identifier: GPL-3.0-or-later
// Parity is scrambled on its way out: that of a short or repeated codeword is far from
// random, and would make peaks.

#include "code/ldpc/ldpc_packet.h"

#include "code/parts/axis_kernels.h"
#include "code/parts/scrambler.h"
#include "modem/kernels/kernels.h"
#include "support/scratch.h"

#include <algorithm>
#include <limits>
#include <utility>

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

template <class Visit>
void ldpc_packet::for_each_parity(const ldpc_plan::codeword& w, Visit visit) const
{
    const size_t first = d_axis_bits * w.first_cell + w.systematic_bits,
                 count = w.parity->size();
    scratch<uint8_t> bytes(count / 8 + 2), bits(count + 8);
    const scrambler& mask = scrambler::long_period();
    for (size_t j = 0; j < count / 8 + 2; ++j)
        bytes[j] = mask.byte(first / 8 + j);
    unpack_many_bits(bytes, count + 8, bits);
    const uint8_t* const flips = bits + first % 8;
    const std::uint16_t* const parity = w.parity->data();
#pragma GCC unroll 4
    for (size_t j = 0; j < count; ++j)
        visit(parity[j], flips[j]);
}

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
    for (const ldpc_plan::codeword& w : d_plan.codewords) {
        scratch<uint8_t> memory(d_axis_bits * w.cells);
        uint8_t* const sent = memory;
        uint8_t* out = std::copy_n(bits, w.systematic_bits, sent);
        for_each_parity(w, [&out, bits](int at, int flip) { *out++ = bits[at] ^ flip; });
        d_plan.for_each_place(w, [=](size_t i, size_t place) { air[place] = sent[i]; });
        bits += ldpc_code::max_length;
    }
}

bool ldpc_packet::read_data(uint8_t* data, decoding_effort& effort)
{
    if (!d_plan.groups.empty()) {
        const ldpc_plan::codeword& last = d_plan.codewords.back();
        effort.steps += unshaping_steps * d_axis_bits * (last.first_cell + last.cells);
        return unshape(data);
    }
    for (size_t j = 0; j < d_plan.codewords.size(); ++j)
        data = std::copy_n(codeword(j), d_plan.codewords[j].data_bits, data);
    return true;
}

template <class T>
void ldpc_packet::arrange(const ldpc_plan::codeword& w,
                          const T* sent,
                          T known,
                          T* out) const
{
    const ldpc_code& code = *w.code;
    std::fill(
        std::copy_n(sent, w.systematic_bits, out), out + code.systematic_bits(), known);
    std::fill_n(out + code.systematic_bits(), code.parity_bits(), 0);
    for_each_parity(w, [out, in = sent + w.systematic_bits](int at, int flip) mutable {
        out[at] += *in++ * (1 - 2 * flip);
    });
}

void ldpc_packet::gather(const ldpc_plan::codeword& w,
                         const float* soft,
                         float* out) const
{
    scratch<float> sent(d_axis_bits * w.cells);
    d_plan.for_each_place(w, [&](size_t i, size_t place) { sent[i] = soft[place]; });
    arrange<float>(w, sent, -std::numeric_limits<float>::infinity(), out);
}

void ldpc_packet::gather_levels(const ldpc_plan::codeword& w,
                                const float* soft,
                                const std::uint32_t* rounded,
                                level* out) const
{
    // Repeats of parity must be summed before they are rounded.
    if (int(w.parity->size()) > w.code->parity_bits()) {
        scratch<float> values(w.code->length());
        gather(w, soft, values);
        return quantise(values, w.code->length(), out);
    }
    scratch<level> sent(d_axis_bits * w.cells);
    gather_runs(
        rounded, d_plan.places_of(w), d_plan.run_length(w), d_plan.runs.size(), sent);
    arrange<level>(w, sent, surest_level, out);
}

// A codeword that was decoded along with the one before it has the result that it would
// have had alone, or else is decoded again. So no result depends on the CPU.
bool ldpc_packet::decode_codewords(const float* soft, decoding_effort& effort)
{
    const std::vector<ldpc_plan::codeword>& words = d_plan.codewords;
    d_codewords.resize(words.size() * ldpc_code::max_length);
    const size_t places = d_axis_bits * d_plan.plane_size / d_plan.runs.size();
    scratch<std::uint32_t> rounded(places);
    quantise_runs(soft, d_plan.runs, places, rounded);
    scratch<level> levels(ldpc_code::most_at_once * ldpc_code::max_length);
    std::optional<ldpc_code::outcome> ahead;
    int failures = 0;
    for (size_t j = 0; j < words.size(); ++j) {
        const ldpc_code& code = *words[j].code;
        const int iteration_steps = std::max(code.length(), least_iteration_steps);
        effort.steps += loading_steps * iteration_steps;
        const int affordable =
            std::clamp((effort.most_steps - effort.steps) / iteration_steps, 0.0, 1e3);
        const int iterations =
                      failures < patience ? ldpc_code::max_iterations : few_iterations,
                  most = std::min(iterations, affordable);

        ldpc_code::outcome results[ldpc_code::most_at_once];
        ldpc_code::outcome& result = results[0];
        if (const auto own = std::exchange(ahead, std::nullopt);
            own && (own->valid ? own->iterations <= most : own->iterations == most)) {
            result = *own;
        } else {
            const bool pairs = ldpc_code::at_once() > 1 && j + 1 < words.size() &&
                               words[j + 1].code == &code;
            for (int way = 0; way <= pairs; ++way)
                gather_levels(
                    words[j + way], soft, rounded, levels + way * ldpc_code::max_length);
            code.first_try(levels,
                           1 + pairs,
                           codeword(j),
                           results,
                           most,
                           affordable - loading_steps);
            if (pairs)
                ahead = results[1];
        }
        if (!code.is_settled(result, codeword(j))) {
            scratch<float> values(code.length());
            gather(words[j], soft, values);
            result = code.try_again(result, values, codeword(j), iterations, affordable);
        }
        effort.steps += result.iterations * iteration_steps;
        // A near miss may be wrong in its parity alone.
        if (!result.valid && effort.gives_up && !code.is_near_miss(codeword(j)))
            return false;
        failures += !result.valid;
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
