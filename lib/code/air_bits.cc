// SPDX-License-Identifier: GPL-3.0-or-later
#include "code/air_bits.h"

#include "support/scratch.h"

#include <algorithm>
#include <cmath>
#include <map>
#include <random>

namespace gr::ofdm_im {

void air_bits::resize(size_t plane_size, const std::vector<int>& counts)
{
    d_plane_size = plane_size;
    if (d_coding.axis_bits > 1)
        set_levels(counts);
}

uint8_t* air_bits::bits()
{
    d_bits.resize(d_coding.axis_bits * d_plane_size);
    return d_bits.data();
}

float* air_bits::soft_bits()
{
    d_soft.resize(d_coding.axis_bits * d_plane_size);
    return d_soft.data();
}

void air_bits::set_levels(const std::vector<int>& counts)
{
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
    for (axis_levels& axis : d_axes) {
        axis.count = 0;
        for (int i = 0; i < 2 * half; ++i)
            if (counts[i < half ? half - 1 - i : i - half]) {
                axis.levels[axis.count] = d_axis.step * (2 * (i - half) + 1);
                axis.log_priors[axis.count++] = d_axis.log_priors[i];
            }
    }
}

const carrier_axes* air_bits::axes() const
{
    if (d_axes[0].count == 0)
        count_levels();
    return std::max(d_axes[0].count, d_axes[1].count) > axis_levels::most ? nullptr
                                                                          : &d_axes;
}

// From the carriers of random bits, which serves every kind of scheme.
void air_bits::count_levels() const
{
    const size_t symbols = divide_up(4096, d_coding.carriers),
                 count = symbols * d_coding.carriers;
    scratch<uint8_t> bits(symbols * d_coding.symbol_bits);
    std::minstd_rand random;
    std::generate_n(
        bits.data(), symbols * d_coding.symbol_bits, [&] { return random() >> 15 & 1; });
    scratch<gr_complex> carriers(count);
    d_scheme.map(bits, symbols, carriers);
    for (int part = 0; part < 2; ++part) {
        constexpr float resolution = 1e-4f;
        std::map<long, int> times;
        for (size_t j = 0; j < count; ++j)
            ++times[std::lround((part ? carriers[j].imag() : carriers[j].real()) /
                                resolution)];
        axis_levels& axis = d_axes[part];
        for (const auto [level, often] : times)
            if (const int j = axis.count++; j < axis_levels::most) {
                axis.levels[j] = level * resolution;
                axis.log_priors[j] = std::log(float(often));
            }
    }
}

void air_bits::map(size_t first_symbol, size_t count, gr_complex* out) const
{
    const size_t axes = 2 * d_coding.carriers;
    if (d_coding.axis_bits == 1)
        d_scheme.map(d_bits.data() + first_symbol * d_coding.symbol_bits, count, out);
    else
        map_axes(first_symbol * axes, count * axes, reinterpret_cast<float*>(out));
}

void air_bits::map_axes(size_t first, size_t count, float* out) const
{
    scratch<uint8_t> memory(count);
    uint8_t* const levels = memory;
    std::fill_n(levels, count, 0);
    for (int b = 0; b < d_axis.bits; ++b)
        add_gray_digit(d_bits.data() + b * d_plane_size + first, count, levels);
    const int top = (1 << d_axis.bits) - 1;
    const float step = d_axis.step;
    for (size_t j = 0; j < count; ++j)
        out[j] = step * (2 * levels[j] - top);
}

void air_bits::demap(const gr_complex* y,
                     const gr_complex* h,
                     size_t first_symbol,
                     size_t count,
                     float noise_var)
{
    // Wild samples give wild estimates, and no noise at all gives 0.
    noise_var = noise_var > 1e-20f ? std::min(noise_var, 1e37f) : 1e-20f;
    float* const soft =
        soft_bits() + first_symbol * d_coding.symbol_bits / d_coding.axis_bits;
    if (d_coding.axis_bits == 1)
        d_scheme.llr(y, h, count, noise_var, soft);
    else
        axis_soft_bits(
            d_axis, y, h, count * d_coding.carriers, noise_var, d_plane_size, soft);
}

void air_bits::demap_hard(const gr_complex* y,
                          const gr_complex* h,
                          size_t first_symbol,
                          size_t count,
                          float noise_var)
{
    const size_t first = first_symbol * d_coding.symbol_bits / d_coding.axis_bits,
                 cells = count * d_coding.symbol_bits / d_coding.axis_bits;
    if (d_coding.axis_bits > 1) {
        demap(y, h, first_symbol, count, noise_var);
        for (size_t plane = 0; plane < d_soft.size(); plane += d_plane_size)
            for (size_t j = plane + first; j < plane + first + cells; ++j)
                d_soft[j] = std::copysign(hard_level(), d_soft[j]);
        return;
    }
    scratch<uint8_t> decided(cells);
    d_scheme.demap(y, h, count, decided);
    take_hard(decided, first_symbol, count);
}

//! About the soft value of a decision, at the error rate that the code can just correct.
float air_bits::hard_level() const { return d_coding.denominator == 2 ? 2 : 4; }

void air_bits::take_soft(const float* soft, size_t first_symbol, size_t count)
{
    std::copy_n(soft,
                count * d_coding.symbol_bits,
                soft_bits() + first_symbol * d_coding.symbol_bits);
}

void air_bits::take_hard(const uint8_t* bits, size_t first_symbol, size_t count)
{
    const float level = hard_level();
    std::transform(bits,
                   bits + count * d_coding.symbol_bits,
                   soft_bits() + first_symbol * d_coding.symbol_bits,
                   [=](uint8_t bit) { return level * (2 * bit - 1); });
}

void air_bits::decide(const gr_complex* y, const gr_complex* h, gr_complex* out) const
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
