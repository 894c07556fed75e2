// SPDX-License-Identifier: GPL-3.0-or-later
#include "receiver/track/smoother.h"

#include "receiver/signal/kernels.h"
#include "receiver/signal/statistics.h"
#include "support/linear_system.h"
#include "support/phasor.h"
#include "support/scratch.h"

#include <algorithm>
#include <array>
#include <map>
#include <mutex>
#include <numeric>

namespace gr::ofdm_im {
namespace {

constexpr int reach = 8;
constexpr int taps = 2 * reach + 1;
using weights = std::array<double, taps>;

//! Each filter passes delays up to this share of the FFT size, either side of the mean.
constexpr double spreads[] = { 1 / 256.0, 1 / 32.0, 1 / 16.0, 1 / 10.0, 1 / 6.0 };
constexpr double design_noise = 0.01;
//! As noise_ceiling() takes it. Pure noise passes for a signal about once in twenty.
constexpr double signal_surprise = 3;

//! Solves (R + noise I) w = r for the neighbours whose bits are set in \p present.
weights wiener(unsigned present, double spread)
{
    const auto likeness = [&](int distance) {
        const double x = two_pi * spread * distance;
        return distance ? std::sin(x) / x : 1;
    };
    std::array<double, taps * taps> a{};
    weights w{};
    for (int i = 0; i < taps; ++i) {
        a[i * taps + i] = design_noise;
        for (int j = 0; j < taps; ++j)
            a[i * taps + j] += (present >> i & present >> j & 1) * likeness(i - j);
        w[i] = (present >> i & 1) * likeness(i - reach);
    }
    solve_positive_definite(a.data(), w.data(), taps);
    return w;
}

} // namespace

//! An estimate with its mean delay taken out, so that real filters apply.
class smoother::centred
{
public:
    centred(const gr_complex* raw, int span)
        : d_span(span), d_size(whole_vectors(span)), d_ramp(d_size),
          d_in(d_size + 2 * reach), d_out(d_size)
    {
        write_ramp(0, angle(correlation(raw + 1, raw, span - 1)), span, d_ramp);
        std::fill_n(d_in.data(), d_size + 2 * reach, 0);
        std::copy_n(raw, span, d_in + reach);
        multiply_conjugate(d_in + reach, d_ramp, span, d_in + reach);
    }

    //! Returns the energy that it removed.
    float apply(const filter& f)
    {
        return filter_varying(d_in, f.weights.get(), taps, d_span, d_out);
    }

    void restore(gr_complex* out) const { multiply(d_out, d_ramp, d_span, out); }

private:
    int d_span;
    int d_size;
    scratch<gr_complex> d_ramp, d_in, d_out;
};

size_t smoother::place(int carrier, int tap) const
{
    return 2 * (tap * whole_vectors(d_span) + carrier);
}

smoother::smoother(const std::vector<float>& used, int span) : d_span(span), d_used(used)
{
    for (const double spread : spreads) {
        filter& f = d_filters.emplace_back();
        f.weights = hwy::AllocateAligned<float>(place(0, taps));
        if (!f.weights)
            throw std::bad_alloc();
        std::fill_n(f.weights.get(), place(0, taps), 0);
        f.removed.resize(d_span);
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
                std::fill_n(&f.weights[place(c, tap)], 2, solved[present][tap]);
            f.removed[c] = 1 - solved[present][reach];
        }
    }
}

std::shared_ptr<const smoother> smoother::shared(const std::vector<float>& used, int span)
{
    static std::mutex mutex;
    static std::shared_ptr<const smoother> last;
    std::lock_guard lock(mutex);
    if (!last || last->d_used != used)
        last = std::make_shared<smoother>(used, span);
    return last;
}

int smoother::smooth(const gr_complex* raw,
                     const float* variance,
                     int choice,
                     gr_complex* out) const
{
    const int unfiltered = d_filters.size();
    centred estimate(raw, d_span);
    // The narrowest filter is tried last, as it mostly wins.
    const int applied = choice == undecided ? 0 : undecided;
    if (choice == undecided) {
        choice = unfiltered;
        float least = 0;
        for (int f = unfiltered - 1; f >= 0; --f) {
            float risk = estimate.apply(d_filters[f]); // less that of the raw estimate
            const float* removed = d_filters[f].removed.data();
#pragma omp simd reduction(+ : risk)
            for (int c = 0; c < d_span; ++c)
                risk += -2 * removed[c] * variance[c];
            if (risk < least) {
                least = risk;
                choice = f;
            }
        }
    }
    if (choice == unfiltered) {
        std::fill(std::copy_n(raw, d_span, out), out + whole_vectors(d_span), 0);
    } else {
        if (choice != applied)
            estimate.apply(d_filters[choice]);
        estimate.restore(out);
    }
    return choice;
}

// Each filter keeps a known share of the noise.
bool smoother::has_signal(const gr_complex* raw, float variance) const
{
    centred estimate(raw, d_span);
    const float used = std::accumulate(d_used.begin(), d_used.end(), 0.0f);
    scratch<gr_complex> smoothed(d_span);
    return std::any_of(d_filters.begin(), d_filters.end(), [&](const filter& f) {
        estimate.apply(f);
        estimate.restore(smoothed);
        const float kept =
            used - std::accumulate(f.removed.begin(), f.removed.end(), 0.0f);
        return total_energy(smoothed, d_span) >
               variance * kept * noise_ceiling(kept, signal_surprise);
    });
}

float smoother::roughness(const gr_complex* raw) const
{
    centred estimate(raw, d_span);
    const filter& widest = d_filters.back();
    return estimate.apply(widest) /
           std::accumulate(widest.removed.begin(), widest.removed.end(), 0.0f);
}

} // namespace gr::ofdm_im
