// SPDX-License-Identifier: GPL-3.0-or-later
#include "code/packet_modem.h"

#include "code/crc.h"
#include "support/require.h"
#include "support/scratch.h"

#include <algorithm>
#include <cmath>

namespace gr::ofdm_im {

packet_modem::packet_modem(const scheme& payload,
                           const coding& settings,
                           const scrambler& padding)
    : d_scheme(payload), d_coding(settings), d_padding(padding)
{
    if (settings.code == coding::family::conv)
        d_conv.emplace();
    if (settings.code == coding::family::ldpc)
        d_ldpc.emplace(settings);
}

void packet_modem::resize(size_t bytes)
{
    if (bytes == d_bytes && bytes > 0)
        return;
    require_range("packet_bytes", bytes, 1, max_body_bytes);
    d_bytes = bytes;
    d_symbols = d_coding.symbols(bytes);
    d_plane_size = d_symbols * d_coding.symbol_bits;
    if (d_ldpc) {
        d_ldpc->resize(bytes);
        d_plane_size = d_ldpc->plan().plane_size;
    }
    if (d_coding.axis_bits > 1)
        set_levels();
}

void packet_modem::set_levels()
{
    const std::vector<int>& counts = d_ldpc->plan().counts;
    const int half = counts.size();
    double axes = 0, energy = 0;
    for (int j = 0; j < half; ++j) {
        axes += counts[j];
        energy += double(counts[j]) * (2 * j + 1) * (2 * j + 1);
        d_axis.log_priors[half + j] = d_axis.log_priors[half - 1 - j] =
            counts[j] ? std::log(float(counts[j])) : -1e20f;
    }
    d_axis.bits = d_coding.axis_bits;
    d_axis.step = std::sqrt(axes / (2 * energy));
    d_gain = std::sqrt(axes * (4 * half * half - 1) / (3 * energy));
}

void packet_modem::encode(const uint8_t* bytes)
{
    if (d_coding.code == coding::family::none) {
        d_sent.resize(divide_up(d_plane_size, 8));
        std::copy_n(bytes, d_bytes, d_sent.begin());
        for (size_t j = d_bytes; j < d_sent.size(); ++j)
            d_sent[j] = d_padding.byte(j);
        return;
    }
    d_sent.resize(d_coding.axis_bits * d_plane_size);
    scratch<uint8_t> bits(8 * d_bytes);
    unpack_bits(bytes, 8 * d_bytes, bits);
    if (d_ldpc)
        d_ldpc->encode(bits, d_sent.data());
    else
        d_conv->encode_symbols(
            bits, 8 * d_bytes, d_coding.symbol_bits, d_padding, d_sent.data());
}

void packet_modem::map(size_t first_symbol, size_t count, gr_complex* out) const
{
    const size_t first_bit = first_symbol * d_coding.symbol_bits,
                 axes = 2 * d_coding.carriers;
    if (d_coding.code == coding::family::none)
        d_scheme.map_packed(d_sent.data(), first_bit, count, out);
    else if (d_coding.axis_bits == 1)
        d_scheme.map(d_sent.data() + first_bit, count, out);
    else
        map_axes(first_symbol * axes, count * axes, reinterpret_cast<float*>(out));
}

void packet_modem::map_axes(size_t first, size_t count, float* out) const
{
    scratch<uint8_t> memory(count);
    uint8_t* const levels = memory;
    std::fill_n(levels, count, 0);
    for (int b = 0; b < d_axis.bits; ++b)
        add_gray_digit(d_sent.data() + b * d_plane_size + first, count, levels);
    const int top = (1 << d_axis.bits) - 1;
    const float step = d_axis.step;
    for (size_t j = 0; j < count; ++j)
        out[j] = step * (2 * levels[j] - top);
}

void packet_modem::hear(const gr_complex* y,
                        const gr_complex* h,
                        size_t first_symbol,
                        size_t count,
                        float noise_var)
{
    const size_t first_bit = first_symbol * d_coding.symbol_bits;
    if (d_coding.code == coding::family::none) {
        d_heard.resize(divide_up(d_plane_size, 8));
        return d_scheme.demap_packed(y, h, count, d_heard.data(), first_bit);
    }
    // Wild samples give wild estimates, and no noise at all gives 0.
    noise_var = noise_var > 1e-20f ? std::min(noise_var, 1e37f) : 1e-20f;
    d_soft.resize(d_coding.axis_bits * d_plane_size);
    float* const soft = d_soft.data() + first_bit / d_coding.axis_bits;
    if (d_coding.axis_bits == 1)
        d_scheme.llr(y, h, count, noise_var, soft);
    else
        axis_soft_bits(
            d_axis, y, h, count * d_coding.carriers, noise_var, d_plane_size, soft);
}

void packet_modem::hear_hard(const gr_complex* y,
                             const gr_complex* h,
                             size_t first_symbol,
                             size_t count,
                             float noise_var)
{
    // About the soft value of a decision, at the error rate that the code can just mend.
    const float level = d_coding.denominator == 2 ? 2 : 4;
    const size_t first = first_symbol * d_coding.symbol_bits / d_coding.axis_bits,
                 cells = count * d_coding.symbol_bits / d_coding.axis_bits;
    if (d_coding.axis_bits > 1) {
        hear(y, h, first_symbol, count, noise_var);
        for (size_t plane = 0; plane < d_soft.size(); plane += d_plane_size)
            for (size_t j = plane + first; j < plane + first + cells; ++j)
                d_soft[j] = std::copysign(level, d_soft[j]);
        return;
    }
    scratch<uint8_t> bits(cells);
    d_scheme.demap(y, h, count, bits);
    d_soft.resize(d_plane_size);
    for (size_t j = 0; j < cells; ++j)
        d_soft[first + j] = level * (2 * bits[j] - 1);
}

bool packet_modem::decode(uint8_t* bytes)
{
    if (d_coding.code == coding::family::none) {
        std::copy_n(d_heard.begin(), d_bytes, bytes);
        return true;
    }
    scratch<uint8_t> bits(8 * d_bytes);
    bool legal = true;
    if (d_ldpc)
        legal = d_ldpc->decode(d_soft.data(), bits);
    else
        d_conv->decode_symbols(d_soft.data(), 8 * d_bytes, d_coding.symbol_bits, bits);
    pack_bits(bits, 8 * d_bytes, bytes);
    return legal;
}

// Encoding the data of a failed LDPC codeword would garble all its parity and amplitudes.
void packet_modem::believe(const uint8_t* bytes)
{
    if (!d_ldpc)
        return encode(bytes);
    d_sent.resize(d_coding.axis_bits * d_plane_size);
    d_ldpc->best_guess(d_sent.data());
}

void packet_modem::decide(const gr_complex* y, const gr_complex* h, gr_complex* out) const
{
    if (!d_coding.shaped_millibits)
        return d_scheme.decide(y, h, 1, out);
    const auto with_gain = [&](gr_complex value) { return value * d_gain; };
    scratch<gr_complex> gains(d_coding.carriers);
    std::transform(h, h + d_coding.carriers, gains.data(), with_gain);
    d_scheme.decide(y, gains, 1, out);
    std::transform(out, out + d_coding.carriers, out, with_gain);
}

} // namespace gr::ofdm_im
