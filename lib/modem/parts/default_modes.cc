// SPDX-License-Identifier: GPL-3.0-or-later
// The default constellations of the dual-mode and multiple-mode schemes.

#include "modem/parts/engine.h"
#include "support/require.h"

#include <cmath>

namespace gr::ofdm_im {
namespace {

// The 16 points that turn 16-QAM into the 32-point cross, Gray-labelled around the ring.
point_list cross_ring()
{
    point_list ring(16);
    gr_complex turn = 1 / std::sqrt(10.0f);
    for (int j = 0; j < 16; ++j) {
        ring[gray_code(j)] = gr_complex(5, 2 * (j % 4) - 3) * turn;
        if (j % 4 == 3)
            turn *= gr_complex(0, 1);
    }
    return ring;
}

// Ungerboeck's set partitioning: each level doubles the least squared distance.
int coset(int i, int q, int levels)
{
    int number = 0;
    for (int level = 0; level < levels; ++level) {
        const int x = i >> level / 2, y = q >> level / 2;
        number |= (level % 2 ? x & 1 : (x + y) & 1) << level;
    }
    return number;
}

std::vector<point_list> qam_partition(int n, int order)
{
    const int levels = floor_log2(n - 1) + 1;
    const int bits = levels + floor_log2(order);
    const int columns = 1 << (bits + 1) / 2, rows = 1 << bits / 2;
    std::vector<point_list> sets(1 << levels);
    for (int i = 0; i < columns; ++i)
        for (int q = 0; q < rows; ++q)
            sets[coset(i, q, levels)].emplace_back(2 * i + 1 - columns, 2 * q + 1 - rows);

    std::vector<point_list> modes(n, point_list(order));
    for (int m = 0; m < n; ++m) {
        int height = 0;
        for (const gr_complex point : sets[m])
            height += point.real() == sets[m][0].real();
        for (int j = 0; j < order; ++j)
            modes[m][gray_code(j / height) * height + gray_code(j % height)] = sets[m][j];
    }
    return modes;
}

} // namespace

std::pair<point_list, point_list> dual_mode_scheme::default_modes(const std::string& name)
{
    const float outer = (1 + std::sqrt(3.0)) / std::sqrt(2.0);
    if (name == "bpsk")
        return { points(name), { { 0, -1 }, { 0, 1 } } };
    if (name == "qpsk")
        return { points(name),
                 { { outer, 0 }, { 0, outer }, { 0, -outer }, { -outer, 0 } } };
    if (name == "8psk")
        return { points(name), psk_points(8, M_PI / 8) };
    if (name == "16qam")
        return { points(name), cross_ring() };
    refuse("constellation = '",
           name,
           "': default mode pairs exist for bpsk, qpsk, 8psk and 16qam; otherwise give "
           "both modes");
}

std::vector<point_list>
multi_mode_scheme::default_modes(int n, int order, const std::string& partition)
{
    require_range("n", n, 2, max_modes);
    require(order >= 2 && order <= 256 && is_power_of_two(order),
            "order = ",
            order,
            ": must be a power of two from 2 to 256");
    require(partition == "psk" || partition == "qam",
            "partition = '",
            partition,
            "': must be psk or qam");
    if (partition == "qam")
        return qam_partition(n, order);
    std::vector<point_list> modes;
    for (int m = 0; m < n; ++m)
        modes.push_back(psk_points(order, 2 * M_PI * m / (n * order)));
    return modes;
}

} // namespace gr::ofdm_im
