// SPDX-License-Identifier: GPL-3.0-or-later
#include "receiver/signal/antenna_mix.h"

#include "receiver/signal/kernels.h"
#include "receiver/signal/work.h"

#include <algorithm>

namespace gr::ofdm_im {
namespace {

//! If cancelling leaves less than this share of an antenna's power, the rest is rounding
//! error.
constexpr double least_rest = 1e-6;

gr_complexd entry(const antenna_mix& mix, int a, int b)
{
    return b < a ? gr_complexd(mix.shares[a][b]) : b == a;
}

gr_complexd
product(const antenna_mix& mix, int a, int b, const antenna_matrix& covariance)
{
    gr_complexd sum = 0;
    for (int i = 0; i <= a; ++i)
        for (int j = 0; j <= b; ++j)
            sum += entry(mix, a, i) * covariance[i][j] * std::conj(entry(mix, b, j));
    return sum;
}

} // namespace

// Gram-Schmidt orthogonalisation.
antenna_mix antenna_mix::decorrelating(const antenna_matrix& covariance, int antennas)
{
    antenna_mix mix;
    mix.cancels = true;
    for (int b = 0; b + 1 < antennas; ++b) {
        const double rest = mix.power(b, covariance);
        for (int a = b + 1; a < antennas && rest > least_rest * covariance[b][b].real();
             ++a) {
            const gr_complexd common = product(mix, a, b, covariance) / rest;
            for (int j = 0; j <= b && std::norm(common) < 1e60; ++j)
                mix.shares[a][j] -= gr_complex(common * entry(mix, b, j));
        }
    }
    return mix;
}

void antenna_mix::append(const antenna_mix& next)
{
    for (int a = max_rx_antennas - 1; a > 0; --a)
        for (int b = 0; b < a; ++b)
            for (int between = b; between < a; ++between)
                shares[a][b] +=
                    next.shares[a][between] * gr_complex(entry(*this, between, b));
    cancels |= next.cancels;
}

double antenna_mix::power(int a, const antenna_matrix& covariance) const
{
    return product(*this, a, a, covariance).real();
}

antenna_matrix antenna_mix::inverse() const
{
    antenna_matrix undone{};
    for (int a = 0; a < max_rx_antennas; ++a) {
        undone[a][a] = 1;
        for (int between = 0; between < a; ++between)
            for (int b = 0; b <= between; ++b)
                undone[a][b] -= entry(*this, a, between) * undone[between][b];
    }
    return undone;
}

int antenna_mix::lookahead() const
{
    return *std::max_element(delays.begin(), delays.end());
}

void antenna_mix::write(const antenna_views& in,
                        std::int64_t first,
                        size_t count,
                        gr_complex* out,
                        size_t stride) const
{
    work::count(work::mixed, count * (in.size() - 1));
    for (size_t a = 0; a < in.size(); ++a, out += stride) {
        std::copy_n(in[a].at(first + delays[a]), count, out);
        for (size_t b = 0; cancels && b < a; ++b)
            subtract_scaled(in[b].at(first + delays[b]), -shares[a][b], count, out);
        if (cancels && a > 0)
            zero_wild_values(out, count);
    }
}

antenna_views antenna_mix::apply(antenna_views in,
                                 std::int64_t first,
                                 std::int64_t end,
                                 std::vector<gr_complex>& store) const
{
    const size_t stride = end - first + copy_slack;
    if (cancels) {
        store.resize(in.size() * stride);
        write(in, first, end - first, store.data(), stride);
    }
    for (size_t a = 0; a < in.size(); ++a)
        in[a] = cancels ? sample_view{ &store[a * stride], first }
                        : sample_view{ in[a].data, in[a].first - delays[a] };
    return in;
}

} // namespace gr::ofdm_im
