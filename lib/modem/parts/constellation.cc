// SPDX-License-Identifier: GPL-3.0-or-later
#include "modem/parts/constellation.h"

#include "support/bits.h"
#include "support/require.h"

#include <cmath>
#include <set>

namespace gr::ofdm_im {
namespace {

// IEEE 802.11: the first half of the bits gives I, and levels ascend in Gray order.
point_list qam_points(int levels)
{
    point_list points(levels * levels);
    const double step = std::sqrt(1.5 / (levels * levels - 1));
    for (int i = 0; i < levels; ++i)
        for (int q = 0; q < levels; ++q)
            points[gray_code(i) * levels + gray_code(q)] =
                gr_complex(step * (2 * i + 1 - levels), step * (2 * q + 1 - levels));
    return points;
}

bool splits_into_axes(const point_list& points, int low_bit_count)
{
    const size_t low = low_bits(low_bit_count);
    for (size_t label = 0; label < points.size(); ++label)
        if (points[label] !=
            gr_complex(points[label & low].real(), points[label & ~low].imag()))
            return false;
    return true;
}

//! The least level if the points, by label, are a grid on \p axes axes. Otherwise 0.
float grid_amplitude(const point_list& points, int axes)
{
    const int bits = floor_log2(points.size()), depth = bits / axes, levels = 1 << depth;
    if (bits == 0 || bits % axes != 0 || depth > max_grid_bits)
        return 0;
    const float a = points[0].real() / (1 - levels);
    const auto label = [&](int level) { return reverse_bits(gray_code(level), depth); };
    // The outer levels of QAM are multiples of the least only to within rounding.
    const float tolerance = depth == 1 ? 0 : 3e-7f * levels * a;
    for (int i = 0; i < levels; ++i)
        for (int q = 0; q < (axes == 2 ? levels : 1); ++q) {
            const gr_complex place(2 * i + 1 - levels,
                                   axes == 2 ? 2 * q + 1 - levels : 0);
            if (!(std::abs(points[label(i) | label(q) << depth] - a * place) <=
                  tolerance))
                return 0;
        }
    return a;
}

} // namespace

point_list psk_points(int order, double phase)
{
    point_list points(order);
    for (int j = 0; j < order; ++j)
        points[gray_code(j)] = gr_complex(std::polar(1.0, phase + 2 * M_PI * j / order));
    return points;
}

point_list scheme::points(const std::string& name)
{
    if (name == "none")
        return { 1.0f };
    if (name == "bpsk")
        return { -1.0f, 1.0f };
    for (const int order : { 8, 16, 32, 64 })
        if (name == text(order, "psk"))
            return psk_points(order, 0);
    for (const int levels : { 2, 4, 8, 16 })
        if (name == (levels == 2 ? "qpsk" : text(levels * levels, "qam")))
            return qam_points(levels);
    refuse("constellation = '",
           name,
           "': must be one of bpsk, qpsk, 8psk, 16psk, 32psk, 64psk, 16qam, 64qam, "
           "256qam, none, or a list of points");
}

void check_modes(const char* name, const std::vector<point_list>& modes)
{
    std::set<std::pair<float, float>> seen;
    for (const point_list& points : modes) {
        require(is_power_of_two(points.size()) && points.size() <= 1 << max_point_bits,
                name,
                " has ",
                points.size(),
                " points: must be a power of two from 1 to ",
                1 << max_point_bits);
        for (const gr_complex point : points) {
            require(std::isfinite(point.real()) && std::isfinite(point.imag()),
                    name,
                    " has the point ",
                    point,
                    ": must be finite");
            require(seen.emplace(point.real(), point.imag()).second,
                    name,
                    " has the point ",
                    point,
                    " twice: all points must differ");
        }
    }
}

double mean_energy(const point_list& points)
{
    double sum = 0;
    for (const gr_complex point : points)
        sum += std::norm(gr_complexd(point));
    return sum / points.size();
}

mode::mode(const point_list& numbered, double scale)
    : bits(floor_log2(numbered.size())), points(numbered.size())
{
    for (size_t label = 0; label < points.size(); ++label)
        points[label] =
            gr_complex(gr_complexd(numbered[reverse_bits(label, bits)]) * scale);

    const int half = bits / 2;
    if (bits % 2 == 0 && splits_into_axes(points, half)) {
        parts = { { 0, half, {} }, { half, half, {} } };
        for (int level = 0; level < 1 << half; ++level) {
            parts[0].terms.push_back(term_of({ points[level].real(), 0 }));
            parts[1].terms.push_back(term_of({ 0, points[level << half].imag() }));
        }
    } else {
        parts = { { 0, bits, {} } };
        for (const gr_complex point : points)
            parts[0].terms.push_back(term_of(point));
    }

    for (const int axes : { 1, 2 })
        if (const float a = grid_amplitude(points, axes); a > 0) {
            grid_axes = axes;
            amplitude = a;
            sign_axes = bits == axes ? axes : 0;
        }
}

} // namespace gr::ofdm_im
