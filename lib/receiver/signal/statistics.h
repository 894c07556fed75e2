// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

// Tools that the receiver's estimators share.

#include "support/scratch.h"

#include <algorithm>
#include <cmath>

namespace gr::ofdm_im {

constexpr double square(double x) { return x * x; }

class running_mean
{
public:
    running_mean() = default;
    running_mean(double sum, double values) { add(sum, values); }

    //! Takes the sum of so many \p values.
    void add(double part, double values)
    {
        d_sum += part;
        d_count += values;
        d_value = d_sum / d_count;
    }

    bool empty() const { return d_count == 0; }
    double value() const { return d_value; }

private:
    double d_sum = 0, d_count = 0, d_value = 0;
};

//! It reorders the values.
inline float median(float* values, std::size_t count)
{
    std::nth_element(values, values + count / 2, values + count);
    return values[count / 2];
}

//! Lowers \p weights to \p others, place by place. Either is empty if all are 1.
inline void keep_least(std::vector<float> others, std::vector<float>& weights)
{
    if (weights.empty())
        return weights.swap(others);
    for (std::size_t j = 0; j < others.size(); ++j)
        weights[j] = std::min(weights[j], others[j]);
}

//! Replaces each of \p count values with the mean of those within \p reach.
inline void blur(float* values, int count, int stride, int reach)
{
    if (reach == 0)
        return;
    scratch<double> sums(count + 1);
    sums[0] = 0;
    for (int j = 0; j < count; ++j)
        sums[j + 1] = sums[j] + values[j * stride];
    for (int j = 0; j < count; ++j) {
        const int first = std::max(0, j - reach), end = std::min(count, j + reach + 1);
        values[j * stride] = float(sums[end] - sums[first]) / (end - first);
    }
}

//! A threshold for the mean of \p count noise powers, as a multiple of its expected
//! value. Noise exceeds it with a probability of about exp(-surprise).
inline double noise_ceiling(double count, double surprise)
{
    return 1 + std::sqrt(2 * surprise / count) + 2 * surprise / (3 * count);
}

//! Where \p score peaks within \p reach of \p centre: on a grid, and then by halving its
//! \p step down to \p finest.
template <class Score>
double find_peak(double centre, double reach, double step, double finest, Score score)
{
    double best = centre, most = score(centre);
    const auto try_around = [&](double middle, double distance) {
        for (const double place : { middle - distance, middle + distance })
            if (const double value = score(place); value > most) {
                most = value;
                best = place;
            }
    };
    for (double distance = step; distance <= reach; distance += step)
        try_around(centre, distance);
    while ((step /= 2) >= finest)
        try_around(best, step);
    return best;
}

//! Limits a variance to the range that LLRs can use, whatever the samples were.
inline float tame_variance(float variance)
{
    return std::isnormal(variance) ? std::clamp(variance, 1e-20f, 1e20f) : 1;
}

} // namespace gr::ofdm_im
