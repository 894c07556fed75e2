// SPDX-License-Identifier: GPL-3.0-or-later
#include "receiver/sync/direction_nuller.h"

#include "receiver/signal/kernels.h"

#include <algorithm>

namespace gr::ofdm_im {
namespace {

//! The least squared coherence of two antennas that share a signal. Independent noise
//! never reaches it, even in the quick test.
constexpr double least_coherence = 0.5;
constexpr int quick_samples = 64;
//! The nuller leaves this share of the signal, 60 dB down. Otherwise the same signal on
//! two inputs would leave only rounding errors, whose patterns look like sync words.
constexpr double leak = 1e-3;

//! A stretch of one antenna, without its mean.
struct stretch {
    stretch(const gr_complex* samples, int count)
        : samples(samples), count(count), mean(mean_of(samples, count))
    {
    }

    gr_complexd covariance(const stretch& other) const
    {
        return gr_complexd(correlation(samples, other.samples, count)) / double(count) -
               mean * std::conj(other.mean);
    }

    //! It is 0 if all that is left is the rounding error of the mean.
    double power() const
    {
        const double varying = covariance(*this).real();
        return varying > 1e-5 * std::norm(mean) ? varying : 0;
    }

    const gr_complex* samples;
    int count;
    gr_complexd mean;
};

//! The delays that bring the antennas into line, if any two have much in common.
bool find_delays(const antenna_views& samples, std::int64_t first, antenna_mix& mix)
{
    bool found = false;
    for (size_t a = 1; a < samples.size(); ++a) {
        const stretch own(samples[a].at(first), quick_samples);
        const double own_power = own.power();
        double most = least_coherence;
        for (size_t b = 0; b < a; ++b) {
            const stretch other(samples[b].at(first + mix.delays[b]), quick_samples);
            const double powers = own_power * other.power();
            // Delay 0 is tried first, so it wins for a narrowband interferer, which fits
            // any delay.
            for (const int delay : { 0, -1, 1, -2, 2 }) {
                stretch moved = own;
                moved.samples += delay;
                if (const double common = std::norm(moved.covariance(other));
                    powers > 0 && common > most * powers) {
                    most = 1.1 * common / powers;
                    mix.delays[a] = delay;
                    found = true;
                }
            }
        }
    }
    return found;
}

antenna_mix mix_after(const antenna_views& samples, std::int64_t end)
{
    static_assert(antenna_mix::reach == 2);
    antenna_mix mix;
    end -= antenna_mix::reach;
    if (!find_delays(samples, end - quick_samples, mix))
        return mix;
    per_antenna<stretch> all;
    antenna_matrix covariance{};
    for (size_t a = 0; a < samples.size(); ++a) {
        constexpr int block = direction_nuller::block;
        all.emplace_back(samples[a].at(end - block + mix.delays[a]), block);
        for (size_t b = 0; b <= a; ++b)
            covariance[b][a] = std::conj(covariance[a][b] = all[a].covariance(all[b]));
        covariance[a][a] *= 1 + leak;
    }
    mix.append(antenna_mix::decorrelating(covariance, samples.size()));
    return mix;
}

} // namespace

antenna_views direction_nuller::nulled(const antenna_views& samples,
                                       const antenna_views& blanked,
                                       std::int64_t first,
                                       std::int64_t end)
{
    d_first = first - (first & (block - 1));
    d_mixes.clear();
    for (std::int64_t at = d_first; at < end; at += block)
        d_mixes.push_back(mix_after(samples, at));
    if (std::none_of(
            d_mixes.begin(), d_mixes.end(), [](const auto& mix) { return mix.cancels; }))
        return blanked;

    const size_t stride = end - first + copy_slack;
    d_copy.resize(samples.size() * stride);
    for (std::int64_t at = first, next; at < end; at = next) {
        next = std::min(end, at - (at & (block - 1)) + block);
        mix_at(at).write(blanked, at, next - at, &d_copy[at - first], stride);
    }
    antenna_views views;
    for (size_t a = 0; a < samples.size(); ++a)
        views.push_back({ &d_copy[a * stride], first });
    return views;
}

} // namespace gr::ofdm_im
