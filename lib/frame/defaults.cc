// SPDX-License-Identifier: GPL-3.0-or-later
#include "frame/defaults.h"

#include <algorithm>
#include <cmath>
#include <random>

namespace gr::ofdm_im {
namespace {

int band_edge(int fft_len) { return 13 * fft_len / 32; }

// IEEE 802.11's pilot polarities: x^7 + x^4 + 1 from all ones.
std::vector<float> polarities()
{
    std::vector<float> signs;
    for (unsigned state = 0x7f; signs.size() < 127;) {
        const unsigned bit = (state >> 6 ^ state >> 3) & 1;
        state = (state << 1 | bit) & 0x7f;
        signs.push_back(bit ? -1 : 1);
    }
    return signs;
}

} // namespace

std::vector<int> default_pilot_carriers(int fft_len)
{
    const int each_side = fft_len / 32;
    std::vector<int> pilots;
    for (int j = 0; j < each_side; ++j) {
        const int carrier = 7 + j * (band_edge(fft_len) - 12) / (each_side - 1);
        pilots.insert(pilots.begin(), -carrier);
        pilots.push_back(carrier);
    }
    return pilots;
}

// A step of 5 puts the pattern's aliases far apart in both delay and Doppler.
std::vector<std::vector<int>> moving_pilot_carriers(int fft_len)
{
    constexpr int spacing = 13, step = 5;
    const std::vector<int> used = default_occupied_carriers(fft_len, {});
    std::vector<std::vector<int>> sets(spacing);
    for (int s = 0; s < spacing; ++s)
        for (size_t j = step * s % spacing; j < used.size(); j += spacing)
            sets[s].push_back(used[j]);
    return sets;
}

std::vector<int> default_occupied_carriers(int fft_len, const std::vector<int>& pilots)
{
    std::vector<int> carriers;
    for (int c = -band_edge(fft_len); c <= band_edge(fft_len); ++c)
        if (c != 0 && std::find(pilots.begin(), pilots.end(), c) == pilots.end())
            carriers.push_back(c);
    return carriers;
}

std::vector<point_list> default_pilot_symbols(std::size_t pilots)
{
    // The sequence from its second entry starts 1, 1, 1, -1, which is 802.11's row.
    const std::vector<float> signs = polarities();
    std::vector<point_list> rows;
    for (const float polarity : signs) {
        rows.emplace_back();
        for (std::size_t j = 0; j < pilots; ++j)
            rows.back().push_back(polarity * signs[(j + 1) % signs.size()]);
    }
    return rows;
}

point_list default_sync_word(int which, int fft_len, const std::vector<int>& used)
{
    std::vector<bool> is_used(fft_len);
    for (const int c : used)
        is_used[(c + fft_len) % fft_len] = true;

    // GNU Radio draws these with numpy.random.seed(42), which is this generator.
    std::mt19937 random(42);
    const float level = which == 1 ? std::sqrt(2.0f) : 1;
    point_list values(fft_len);
    for (int bin = 0; bin < fft_len; ++bin)
        if (is_used[bin] && (which == 2 || bin % 2))
            values[(bin + fft_len / 2) % fft_len] = random() & 1 ? -level : level;
    return values;
}

} // namespace gr::ofdm_im
