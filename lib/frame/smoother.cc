// SPDX-License-Identifier: GPL-3.0-or-later
#include "frame/smoother.h"

#include "frame/phasor.h"
#include "support/bits.h"
#include "support/scratch.h"

#include <array>
#include <map>

namespace gr::ofdm_im {
namespace {

constexpr int reach = 8;
constexpr int taps = 2 * reach + 1;
using weights = std::array<double, taps>;

//! Each filter passes delays up to this share of the FFT size, either side of the mean.
constexpr double spreads[] = { 1 / 256.0, 1 / 32.0, 1 / 16.0, 1 / 10.0, 1 / 6.0 };
constexpr double design_noise = 0.01;

//! Solves (R + noise I) w = r for the neighbours whose bits are set in \p present.
weights wiener(unsigned present, double spread)
{
    const auto correlation = [&](int distance) {
        const double x = two_pi * spread * distance;
        return distance ? std::sin(x) / x : 1;
    };
    std::array<weights, taps> a{};
    weights w{};
    for (int i = 0; i < taps; ++i) {
        a[i][i] = design_noise;
        for (int j = 0; j < taps; ++j)
            a[i][j] += (present >> i & present >> j & 1) * correlation(i - j);
        w[i] = (present >> i & 1) * correlation(i - reach);
    }
    // The matrix is positive definite, so elimination needs no pivoting.
    for (int i = 0; i < taps; ++i)
        for (int row = 0; row < taps; ++row) {
            const double factor = row == i ? 0 : a[row][i] / a[i][i];
            for (int j = i; j < taps; ++j)
                a[row][j] -= factor * a[i][j];
            w[row] -= factor * w[i];
        }
    for (int i = 0; i < taps; ++i)
        w[i] /= a[i][i];
    return w;
}

//! Filters run over blocks of this many carriers, whose sums stay in registers.
constexpr int block = 8;
int whole_blocks(int span) { return divide_up(span, block) * block; }

} // namespace

//! An estimate with its mean delay taken out, so that real filters apply.
class smoother::centred
{
public:
    centred(const gr_complex* raw, int span)
        : d_span(span), d_size(whole_blocks(span)), d_ramp(span),
          d_in(d_size + 2 * reach), d_out(d_size)
    {
        gr_complex turn = 0;
        for (int c = 1; c < span; ++c)
            turn += raw[c] * std::conj(raw[c - 1]);
        write_ramp(1, std::arg(turn), span, d_ramp);
        std::fill_n(d_in.data(), d_size + 2 * reach, 0);
        for (int c = 0; c < span; ++c)
            d_in[reach + c] = raw[c] * std::conj(d_ramp[c]);
    }

    void filter(const std::vector<float>& coefficients)
    {
        const float* in = reinterpret_cast<const float*>(d_in.data());
        const float* w = coefficients.data();
        for (int first = 0; first < 2 * d_size; first += 2 * block) {
            float sums[2 * block] = {};
            for (int tap = 0; tap < taps; ++tap, w += 2 * block)
#pragma omp simd
                for (int j = 0; j < 2 * block; ++j)
                    sums[j] += w[j] * in[first + 2 * tap + j];
            std::copy_n(sums, 2 * block, reinterpret_cast<float*>(d_out.data()) + first);
        }
    }

    //! The energy that the last filter removed.
    float removed() const
    {
        float sum = 0;
        for (int c = 0; c < d_span; ++c)
            sum += std::norm(d_in[reach + c] - d_out[c]);
        return sum;
    }

    void restore(gr_complex* out) const
    {
        for (int c = 0; c < d_span; ++c)
            out[c] = d_out[c] * d_ramp[c];
    }

    //! Where a filter keeps the weight of a neighbour. It is there twice, for I and Q.
    static size_t place(int carrier, int tap)
    {
        return 2 * ((carrier / block * taps + tap) * block + carrier % block);
    }

private:
    int d_span;
    int d_size;
    scratch<gr_complex> d_ramp, d_in, d_out;
};

smoother::smoother(const std::vector<float>& used) : d_span(used.size()), d_used(used)
{
    for (const double spread : spreads) {
        std::vector<float>& filter =
            d_filters.emplace_back(2 * taps * whole_blocks(d_span));
        std::map<unsigned, weights> solved;
        for (int c = 0; c < d_span; ++c) {
            if (!used[c])
                continue;
            unsigned present = 0;
            for (int other = std::max(0, c - reach);
                 other <= std::min(d_span - 1, c + reach);
                 ++other)
                present |= unsigned(used[other]) << (other - c + reach);
            if (!solved.count(present))
                solved[present] = wiener(present, spread);
            for (int tap = 0; tap < taps; ++tap)
                std::fill_n(&filter[centred::place(c, tap)], 2, solved[present][tap]);
        }
    }
}

int smoother::smooth(const gr_complex* raw,
                     const float* variance,
                     int choice,
                     gr_complex* out) const
{
    const int unfiltered = d_filters.size();
    centred estimate(raw, d_span);
    if (choice == undecided) {
        choice = unfiltered;
        float least = 0;
        for (int f = 0; f < unfiltered; ++f) {
            estimate.filter(d_filters[f]);
            float risk = estimate.removed(); // less that of the raw estimate
            for (int c = 0; c < d_span; ++c)
                risk -= 2 * (d_used[c] - d_filters[f][centred::place(c, reach)]) *
                        variance[c];
            if (risk < least) {
                least = risk;
                choice = f;
            }
        }
    }
    if (choice == unfiltered) {
        std::copy_n(raw, d_span, out);
    } else {
        estimate.filter(d_filters[choice]);
        estimate.restore(out);
    }
    return choice;
}

float smoother::roughness(const gr_complex* raw) const
{
    centred estimate(raw, d_span);
    estimate.filter(d_filters.back());
    float share = 0;
    for (int c = 0; c < d_span; ++c)
        share += d_used[c] - d_filters.back()[centred::place(c, reach)];
    return estimate.removed() / share;
}

} // namespace gr::ofdm_im
