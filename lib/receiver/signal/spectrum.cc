// SPDX-License-Identifier: GPL-3.0-or-later
#include "receiver/signal/spectrum.h"

#include "receiver/signal/kernels.h"
#include "receiver/signal/statistics.h"
#include "receiver/signal/work.h"
#include "support/phasor.h"

#include <algorithm>
#include <array>

namespace gr::ofdm_im {
namespace {

std::vector<float> hann(size_t length)
{
    std::vector<float> window(length);
    for (size_t j = 0; j < length; ++j)
        window[j] = 1 - std::cos(two_pi * (j + 0.5) / length);
    return window;
}

} // namespace

spectrum::spectrum(transform<true>& fft, const gr_complex* samples, size_t count)
    : d_power(size)
{
    work::count(work::surveyed, 2 * count);
    static const std::vector<float> full = hann(size);
    const size_t length = std::min<size_t>(count, size);
    const std::vector<float> window = length == size ? full : hann(length);
    gr_complex* in = fft.input();
    std::fill(in + length, in + size, 0);
    for (size_t first = 0; length > 1 && first + length <= count;
         first += length * 2 / 3) {
        const float energy = total_energy(samples + first, length);
        if (!std::isnormal(energy))
            continue;
        const float gain = 1 / std::sqrt(energy);
        for (size_t j = 0; j < length; ++j)
            in[j] = samples[first + j] * (window[j] * gain);
        const gr_complex* bins = fft.run();
        for (int k = 0; k < size; ++k)
            d_power[k] += std::norm(bins[k]);
        ++d_segments;
    }
}

float spectrum::floor_beside(int bin, int side) const
{
    std::array<float, 23> near;
    for (size_t j = 0; j < near.size(); ++j)
        near[j] = at(bin + side * int(j + 3));
    return median(near.data(), near.size());
}

std::vector<int> spectrum::peaks() const
{
    // Single precision's own errors lie this far below a peak.
    const float least = 1e-9f * *std::max_element(d_power.begin(), d_power.end());
    const float ceiling = noise_ceiling(std::max(1, d_segments), 10);
    std::vector<std::pair<float, int>> found;
    for (int k = 0; k < size; ++k) {
        if (at(k) <= ceiling * std::min(at(k - 4), at(k + 4)) || at(k) <= least ||
            at(k) <= at(k - 1) || at(k) < at(k + 1))
            continue;
        // Taking the higher side keeps the edge of a band from looking like a peak.
        const float floor = std::max({ floor_beside(k, -1), floor_beside(k, 1), least });
        if (at(k) > ceiling * floor)
            found.emplace_back(at(k) / floor, k);
    }
    std::sort(found.rbegin(), found.rend());
    std::vector<int> bins;
    for (const auto& peak : found)
        bins.push_back(peak.second);
    return bins;
}

std::vector<bool> spectrum::loud_bins(const carrier_map& carriers) const
{
    constexpr int reach = 4;
    std::vector<float> smooth(size);
    for (int k = 0; k < size; ++k)
        for (int j = -reach; j <= reach; ++j)
            smooth[k] += at(k + j);

    const double bins_a_carrier = double(size) / carriers.fft_len;
    std::vector<float> ranked = smooth;
    const auto middle = ranked.end() - 1 - int(carriers.span * bins_a_carrier / 2);
    std::nth_element(ranked.begin(), middle, ranked.end());
    const float ceiling = noise_ceiling(reach * std::max(1, d_segments), 10);

    std::vector<bool> loud(size);
    for (int k = 0; k < size; ++k) {
        const double place =
            (k < size / 2 ? k : k - size) / bins_a_carrier - carriers.lowest;
        const bool inside = place > -1 && place < carriers.span;
        loud[k] = smooth[k] > *middle * std::max(ceiling, inside ? 8.0f : 2.0f);
    }
    return loud;
}

} // namespace gr::ofdm_im
