// SPDX-License-Identifier: GPL-3.0-or-later
#include "receiver/sync/preamble_search.h"

#include "modem/kernels/kernels.h"
#include "receiver/signal/kernels.h"
#include "receiver/signal/work.h"
#include "support/phasor.h"
#include "support/scratch.h"

#include <algorithm>
#include <cmath>
#include <numeric>

#undef HWY_TARGET_INCLUDE
#define HWY_TARGET_INCLUDE "receiver/sync/preamble_search.cc"
#include <hwy/foreach_target.h>
#include "support/lanes-inl.h"

HWY_BEFORE_NAMESPACE();
namespace gr::ofdm_im::HWY_NAMESPACE {
namespace {

//! The sums that the metric needs, each in an array of its own.
enum kind { product_re, product_im, energy, sum_re, sum_im, kinds };

HWY_INLINE floats pair_sums(floats first, floats second)
{
    floats even, odd;
    unzip(first, second, even, odd);
    return hn::Add(even, odd);
}

HWY_INLINE complexes either(hn::Mask<decltype(df)> mask, complexes yes, complexes no)
{
    return { hn::IfThenElse(mask, yes.re, no.re), hn::IfThenElse(mask, yes.im, no.im) };
}

void sum_sample_pairs(
    const gr_complex* samples, size_t lag, size_t pairs, float* sums, size_t stride)
{
    for (size_t p = 0; p < pairs; p += lanes) {
        floats terms[2][kinds];
        for (size_t half = 0; half < 2; ++half, samples += lanes) {
            const complexes x = load(samples),
                            product = times_conjugate(load(samples + lag), x);
            const floats row[] = { product.re, product.im, norm(x), x.re, x.im };
            std::copy_n(row, kinds, terms[half]);
        }
        for (int k = 0; k < kinds; ++k)
            hn::StoreU(pair_sums(terms[0][k], terms[1][k]), df, sums + k * stride + p);
    }
}

//! Replaces \p count runs of \p length values with their sums.
void sum_runs(float* values, size_t count, size_t length)
{
    for (; length % 2 == 0; length /= 2)
        for (size_t j = 0; j < count * length / 2; j += lanes)
            hn::StoreU(pair_sums(hn::LoadU(df, values + 2 * j),
                                 hn::LoadU(df, values + 2 * j + lanes)),
                       df,
                       values + j);
    for (size_t j = 0; length > 1 && j < count; ++j)
        values[j] = std::accumulate(values + j * length, values + (j + 1) * length, 0.0f);
}

// Each window is summed afresh. A running sum would carry the rounding error of a loud
// burst into the quiet after it.
void sum_windows(float* steps, size_t count, int window)
{
    const int fours = window / 4 * 4;
    scratch<float> sums(count + fours + lanes);
    const auto at = [&](size_t b) HWY_ATTR { return hn::LoadU(df, steps + b); };
    for (size_t b = 0; b < count + fours - 4; b += lanes)
        hn::Store(hn::Add(hn::Add(at(b), at(b + 1)), hn::Add(at(b + 2), at(b + 3))),
                  df,
                  sums + b);
    for (size_t b = 0; b < count; b += lanes) {
        floats sum = hn::Load(df, sums + b);
        for (int j = 4; j < fours; j += 4)
            sum = hn::Add(sum, hn::LoadU(df, sums + b + j));
        for (int j = fours; j < window; ++j)
            sum = hn::Add(sum, at(b + j));
        hn::StoreU(sum, df, steps + b);
    }
}

} // namespace

//! The correlation coefficient at each of \p places steps, and its square.
void correlate(const gr_complex* samples,
               int step,
               int lag,
               int window,
               size_t places,
               gr_complex* coefficients,
               float* metric)
{
    const size_t steps = places + lag + window - 1,
                 stride = whole_vectors(steps * step / 2) + 48;
    scratch<float> sums(kinds * stride);
    sum_sample_pairs(samples, lag * step, steps * step / 2, sums, stride);
    for (int k = 0; k < kinds; ++k) {
        sum_runs(sums + k * stride, steps, step / 2);
        sum_windows(sums + k * stride, places + lag, window);
    }

    const floats share = hn::Set(df, 1.0f / (window * step));
    for (size_t b = 0; b < places; b += lanes) {
        const auto at = [&](kind k, size_t later) HWY_ATTR {
            return hn::LoadU(df, sums + k * stride + b + later);
        };
        const complexes first{ at(sum_re, 0), at(sum_im, 0) },
            second{ at(sum_re, lag), at(sum_im, lag) },
            means = times_conjugate(second, first);
        const floats all = hn::Add(at(energy, 0), at(energy, lag));
        const floats varying =
            hn::NegMulAdd(hn::Add(norm(first), norm(second)), share, all);
        // The floor keeps the rounding error of a pure DC input from looking like a
        // signal.
        const floats floor = hn::MulAdd(all, hn::Set(df, 1e-5f), hn::Set(df, 1e-37f));
        const floats scale = hn::Div(hn::Set(df, 2), hn::Add(hn::Abs(varying), floor));
        const complexes coefficient{
            hn::Mul(hn::NegMulAdd(means.re, share, at(product_re, 0)), scale),
            hn::Mul(hn::NegMulAdd(means.im, share, at(product_im, 0)), scale)
        };
        store(coefficient, coefficients + b);
        hn::StoreU(norm(coefficient), df, metric + b);
    }
}

//! Adds the antennas' coefficients, each weighted by its own size, and writes the same
//! outputs as correlate(). The antennas lie \p stride apart. Where they disagree, the
//! best one counts alone, which may be any of \p all.
void join_antennas(int antennas,
                   int all,
                   size_t places,
                   size_t stride,
                   const gr_complex* coefficients,
                   gr_complex* joined,
                   float* metric)
{
    for (size_t b = 0; b < places; b += lanes) {
        complexes sum = broadcast(0), best = sum;
        floats squares = hn::Set(df, 1e-30f);
        for (int a = 0; a < all; ++a) {
            const complexes own = load(coefficients + a * stride + b);
            best = either(hn::Gt(norm(own), norm(best)), own, best);
            if (a >= antennas)
                continue;
            const floats size = hn::Sqrt(norm(own));
            sum = { hn::MulAdd(own.re, size, sum.re), hn::MulAdd(own.im, size, sum.im) };
            squares = hn::Add(squares, norm(own));
        }
        const floats together = hn::Div(norm(sum), squares);
        store(either(hn::Gt(norm(best), together), best, sum), joined + b);
        hn::StoreU(hn::Max(norm(best), together), df, metric + b);
    }
}

} // namespace gr::ofdm_im::HWY_NAMESPACE
HWY_AFTER_NAMESPACE();

#if HWY_ONCE
namespace gr::ofdm_im {

HWY_EXPORT(correlate);
HWY_EXPORT(join_antennas);

// Noise has a mean metric of 1 over the window's samples, and more with each antenna.
preamble_search::preamble_search(const frame_layout& layout, int antennas)
    : d_step(layout.fft_len / 16), d_window(lag + layout.cp_len / d_step),
      d_threshold(
          std::max((layout.coded ? 2.5f + 0.35f * (antennas - 1) : 5.0f + antennas) /
                       (d_window * d_step),
                   0.01f)),
      d_strong((13.0f + 2 * antennas) / (d_window * d_step)),
      d_half_sign(layout.half_sign), d_deep(is_deep(layout, antennas))
{
}

std::vector<trigger> preamble_search::scan(const antenna_views& samples,
                                           std::int64_t first,
                                           int count,
                                           const antenna_views& others) const
{
    const int places = count + 2 * radius, antennas = samples.size();
    const size_t stride = whole_vectors(places);
    const int all = antennas + others.size();
    scratch<gr_complex> own((all + 1) * stride);
    scratch<float> metric(places);
    for (int a = 0; a < all; ++a) {
        HWY_DYNAMIC_DISPATCH(correlate)
        ((a < antennas ? samples[a] : others[a - antennas]).at(first - history()),
         d_step,
         lag,
         d_window,
         places,
         own + a * stride,
         metric);
    }
    gr_complex* const coefficients = antennas > 1 ? own + all * stride : own;
    if (antennas > 1)
        HWY_DYNAMIC_DISPATCH(join_antennas)
    (antennas, all, places, stride, own, coefficients, metric);
    const auto shares_at = [&](int b) {
        std::array<float, max_rx_antennas> shares{ 1 };
        for (int a = 0; antennas > 1 && a < antennas; ++a)
            shares[a] =
                std::max(0.0f,
                         (own[a * stride + b] * std::conj(coefficients[b])).real()) /
                std::sqrt(std::norm(coefficients[b]) * metric[b]);
        return shares;
    };

    const float* const values = metric;
    const auto is_highest = [&](int b, int reach) {
        return largest(values + b - reach, reach) < values[b] &&
               largest(values + b + 1, reach) <= values[b];
    };

    // Most of the stream has no peak, and a branch for each place would be slow.
    scratch<uint8_t> is_peak(count);
    scratch<word> peaks(count / 64 + 1);
    uint8_t* const flags = is_peak;
    const float threshold = d_threshold, *const at = values + radius;
#pragma omp simd
    for (int j = 0; j < count; ++j)
        flags[j] = (at[j] > threshold) & (at[j] >= at[j + 1]) & (at[j] > at[j - 1]);
    peaks[count / 64] = 0;
    pack_many_bits(flags, count, reinterpret_cast<uint8_t*>(peaks.data()));

    std::vector<trigger> triggers;
    for_each_bit(peaks, count / 64 + 1, [&](int place) {
        // Noise moves a weak peak, or puts a higher one beside it.
        const int b = radius + place;
        const bool is_top = is_highest(b, radius);
        if (is_top ||
            (d_deep && largest(values + b - radius, 2 * radius + 1) <= d_strong &&
             is_highest(b, deep_radius)))
            triggers.push_back(
                { first + place * d_step,
                  std::arg(d_half_sign * coefficients[b]) / M_PI,
                  metric[b] > d_strong,
                  !is_top || metric[b] <= std::min(d_strong, antennas * d_threshold),
                  shares_at(b) });
    });
    return triggers;
}

// A two-tap filter puts a null on the interferer. To the frame, it is only a channel with
// a short echo.
std::vector<trigger> preamble_search::scan_beside(double radians,
                                                  const antenna_views& samples,
                                                  std::int64_t first,
                                                  int count) const
{
    const std::int64_t start = first - history();
    const size_t length = (count + 2 * radius + lag + d_window - 1) * d_step;
    work::count(work::scanned_beside, length * samples.size());
    // The kernel reads past the end, for products that it does not use.
    const size_t spare = lag * d_step + 2 * whole_vectors(1);
    scratch<gr_complex> memory(samples.size() * (length + spare));
    antenna_views views;
    gr_complex* rest = memory;
    for (const sample_view& antenna : samples) {
        std::copy_n(antenna.at(start), length, rest);
        subtract_scaled(antenna.at(start - 1), phasor(radians), length, rest);
        views.push_back({ rest, start });
        rest = std::fill_n(rest + length, spare, 0);
    }
    std::vector<trigger> found = scan(views, first, count);
    found.erase(std::remove_if(found.begin(),
                               found.end(),
                               [](const trigger& each) { return !each.strong; }),
                found.end());
    return found;
}

} // namespace gr::ofdm_im
#endif
