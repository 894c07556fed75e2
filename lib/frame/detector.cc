// SPDX-License-Identifier: GPL-3.0-or-later
#include "frame/detector.h"

#include "support/scratch.h"

#include <algorithm>
#include <cmath>

namespace gr::ofdm_im {
namespace {

//! Sums over each step of samples, one array for each kind.
enum kind { product_re, product_im, energy, sum_re, sum_im, kinds };

void sum_steps(
    const gr_complex* samples, int step, int lag, int count, float* sums, size_t stride)
{
    for (int b = 0; b < count + lag; ++b, samples += step) {
        // The last steps have no partner, and their products are never used.
        const gr_complex* later = samples + (b < count ? lag * step : 0);
        gr_complex product = 0, sum = 0;
        float power = 0;
        for (int j = 0; j < step; ++j) {
            product += later[j] * std::conj(samples[j]);
            power += std::norm(samples[j]);
            sum += samples[j];
        }
        sums[product_re * stride + b] = product.real();
        sums[product_im * stride + b] = product.imag();
        sums[energy * stride + b] = power;
        sums[sum_re * stride + b] = sum.real();
        sums[sum_im * stride + b] = sum.imag();
    }
}

// Each window is summed afresh. A running sum would carry the rounding error of a loud
// burst into the quiet after it.
void sum_windows(const float* steps, int window, int count, float* out)
{
    std::copy_n(steps, count, out);
    for (int j = 1; j < window; ++j)
        for (int b = 0; b < count; ++b)
            out[b] += steps[b + j];
}

} // namespace

detector::detector(const frame_layout& layout)
    : d_step(layout.fft_len / 16), d_window(lag + layout.cp_len / d_step),
      d_threshold(std::max(5.5f / (d_window * d_step), 0.01f)),
      d_half_sign(layout.half_sign)
{
}

std::vector<trigger>
detector::scan(sample_view samples, std::int64_t first, int count) const
{
    const int places = count + 2 * radius;
    const size_t stride = places + d_window + lag;
    scratch<float> steps(kinds * stride), windows(kinds * stride), metric(places);
    sum_steps(
        samples.at(first - history()), d_step, lag, places + d_window - 1, steps, stride);
    for (int k = 0; k < kinds; ++k)
        sum_windows(steps + k * stride, d_window, places + lag, windows + k * stride);

    float *re = windows + product_re * stride, *im = windows + product_im * stride;
    const float *power = windows + energy * stride, *i = windows + sum_re * stride,
                *q = windows + sum_im * stride;
    const float share = 1.0f / (d_window * d_step);
#pragma omp simd
    for (int b = 0; b < places; ++b) {
        const int c = b + lag;
        const float total = power[b] + power[c];
        const float varying =
            total - (i[b] * i[b] + q[b] * q[b] + i[c] * i[c] + q[c] * q[c]) * share;
        // The floor keeps the rounding error of a pure DC input from looking like a
        // signal.
        const float scale = 2 / (std::abs(varying) + 1e-5f * total + 1e-37f);
        re[b] = (re[b] - (i[c] * i[b] + q[c] * q[b]) * share) * scale;
        im[b] = (im[b] - (q[c] * i[b] - i[c] * q[b]) * share) * scale;
        metric[b] = re[b] * re[b] + im[b] * im[b];
    }

    std::vector<trigger> triggers;
    for (int b = radius; b < radius + count; ++b)
        if (metric[b] > d_threshold &&
            std::max_element(metric + b - radius, metric + b + radius + 1) == metric + b)
            triggers.push_back(
                { first + (b - radius) * d_step,
                  std::atan2(d_half_sign * im[b], d_half_sign * re[b]) / M_PI });
    return triggers;
}

} // namespace gr::ofdm_im
