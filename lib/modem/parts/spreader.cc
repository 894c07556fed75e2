// SPDX-License-Identifier: GPL-3.0-or-later
#include "modem/parts/spreader.h"

#include "modem/parts/spreading.h"
#include "modem/parts/square_matrix.h"
#include "support/bits.h"
#include "support/transform.h"

#include <algorithm>
#include <numeric>

namespace gr::ofdm_im {
namespace {

//! Below this, a dense product is as quick.
constexpr int least_fast = 32;

class dense_spreader : public spreader
{
public:
    dense_spreader(const point_list& g, int n)
        : d_spread(square_matrix::complex(n, [&](int c, int j) { return g[c * n + j]; })),
          d_despread(square_matrix::complex(
              n, [&](int j, int c) { return std::conj(g[c * n + j]); })),
          d_shares(square_matrix::real(
              n, [&](int j, int c) { return std::norm(g[c * n + j]); }))
    {
    }

    void spread(const gr_complex* in, size_t count, gr_complex* out) const override
    {
        d_spread.multiply(in, count, out);
    }
    void despread(const gr_complex* in, size_t count, gr_complex* out) const override
    {
        d_despread.multiply(in, count, out);
    }
    void diagonal(const float* weights, size_t count, float* out) const override
    {
        d_shares.multiply(weights, count, out);
    }

private:
    square_matrix d_spread, d_despread;
    square_matrix d_shares; //!< of each point's power on each carrier
};

//! Two stages of butterflies at a time, after a single one if their count is odd.
void hadamard(gr_complex* samples, int n)
{
    float* x = reinterpret_cast<float*>(samples);
    int step = 2; // in floats
    if (floor_log2(n) % 2) {
        for (int j = 0; j < n; j += 2) {
            const gr_complex a = samples[j], b = samples[j + 1];
            samples[j] = a + b;
            samples[j + 1] = a - b;
        }
        step = 4;
    }
    for (; step < 2 * n; step *= 4)
        for (float* group = x; group < x + 2 * n; group += 4 * step)
#pragma omp simd
            for (int j = 0; j < step; ++j) {
                float* at = group + j;
                const float a = at[0] + at[step], b = at[0] - at[step],
                            c = at[2 * step] + at[3 * step],
                            d = at[2 * step] - at[3 * step];
                at[0] = a + c;
                at[step] = b + d;
                at[2 * step] = a - c;
                at[3 * step] = b - d;
            }
}

//! G is the DFT or Hadamard's matrix, with each column times its entry in G's first row.
class fast_spreader : public spreader
{
public:
    fast_spreader(const point_list& g, int n, bool is_dft)
        : d_n(n), d_is_dft(is_dft), d_factors(g.begin(), g.begin() + n)
    {
    }

    void spread(const gr_complex* in, size_t count, gr_complex* out) const override
    {
        for (size_t first = 0; first < count * d_n; first += d_n)
            for (int j = 0; j < d_n; ++j)
                out[first + j] = in[first + j] * d_factors[j];
        apply<true>(out, count);
    }

    void despread(const gr_complex* in, size_t count, gr_complex* out) const override
    {
        std::copy_n(in, count * d_n, out);
        apply<false>(out, count);
        for (size_t first = 0; first < count * d_n; first += d_n)
            for (int j = 0; j < d_n; ++j)
                out[first + j] *= std::conj(d_factors[j]);
    }

    void diagonal(const float* weights, size_t count, float* out) const override
    {
        for (size_t s = 0; s < count; ++s, weights += d_n, out += d_n)
            std::fill_n(out, d_n, std::reduce(weights, weights + d_n) / d_n);
    }

private:
    template <bool Forward>
    void apply(gr_complex* samples, size_t count) const
    {
        gr_complex* const end = samples + count * d_n;
        if (!d_is_dft) {
            for (; samples < end; samples += d_n)
                hadamard(samples, d_n);
            return;
        }
        for (transform<Forward> fft(d_n); samples < end; samples += d_n) {
            std::copy_n(samples, d_n, fft.input());
            std::copy_n(fft.run(), d_n, samples);
        }
    }

    int d_n;
    bool d_is_dft;
    point_list d_factors;
};

bool is_multiple_of(const char* name, const point_list& g, int n)
{
    const point_list named = spreading_matrix(std::string(name), n, 1);
    for (size_t j = 0; j < g.size(); ++j)
        if (std::norm(g[j] * named[0] - named[j] * g[j % n]) * n * n > 1e-12f)
            return false;
    return true;
}

} // namespace

std::unique_ptr<const spreader> spreader::make(const point_list& matrix, int n)
{
    if (n >= least_fast && is_multiple_of("dft", matrix, n))
        return std::make_unique<fast_spreader>(matrix, n, true);
    if (n >= least_fast && is_power_of_two(n) && is_multiple_of("hadamard", matrix, n))
        return std::make_unique<fast_spreader>(matrix, n, false);
    return std::make_unique<dense_spreader>(matrix, n);
}

} // namespace gr::ofdm_im
