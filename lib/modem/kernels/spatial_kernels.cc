// SPDX-License-Identifier: GPL-3.0-or-later
#include "modem/kernels/spatial_kernels.h"

#include <algorithm>
#include <cstring>

#undef HWY_TARGET_INCLUDE
#define HWY_TARGET_INCLUDE "modem/kernels/spatial_kernels.cc"
#include <hwy/foreach_target.h>
#include "modem/kernels/carrier-inl.h"

HWY_BEFORE_NAMESPACE();
namespace gr::ofdm_im::HWY_NAMESPACE {
namespace {

constexpr size_t columns = projections::columns;

HWY_INLINE complexes load_rows(const projections& seen, int row, size_t s)
{
    return { hn::Load(df, seen.row(row) + s), hn::Load(df, seen.row(row + 1) + s) };
}

//! Copies \p width numbers of each use, which lie \p step apart, to a row each. It takes
//! two numbers of two uses at a time, as one number at a time cost more than the sums.
HWY_INLINE void
gather(const gr_complex* from, size_t step, size_t width, size_t count, gr_complex* rows)
{
    using pair = word __attribute__((vector_size(2 * sizeof(gr_complex))));
    for (size_t a = 0; a < width; a += 2, from += 2, rows += 2 * columns) {
        size_t s = 0;
        const size_t paired = a + 1 < width ? count - count % 2 : 0;
#pragma GCC unroll 4
        for (; s < paired; s += 2) {
            pair one, next;
            std::memcpy(&one, from + s * step, sizeof(pair));
            std::memcpy(&next, from + (s + 1) * step, sizeof(pair));
            const pair low{ one[0], next[0] }, high{ one[1], next[1] };
            std::memcpy(static_cast<void*>(rows + s), &low, sizeof(pair));
            std::memcpy(static_cast<void*>(rows + columns + s), &high, sizeof(pair));
        }
        for (size_t b = 0; b < 2 && a + b < width; ++b)
#pragma GCC unroll 4
            for (size_t t = s; t < count; ++t)
                std::memcpy(static_cast<void*>(rows + b * columns + t),
                            from + t * step + b,
                            sizeof(gr_complex));
    }
}

//! Inverts a Hermitian matrix whose eigenvalues are \p least or more, by Gauss-Jordan.
void invert(complexes* matrix, int n, floats least)
{
    const complexes zero = broadcast(0), one = broadcast(1);
    for (int p = 0; p < n; ++p) {
        complexes* const pivot_row = matrix + p * n;
        const floats inverse = hn::Div(one.re, hn::Max(pivot_row[p].re, least));
        pivot_row[p] = one;
        for (int b = 0; b < n; ++b)
            pivot_row[b] = scaled(pivot_row[b], inverse);
        for (complexes* row = matrix; row < matrix + n * n; row += n) {
            if (row == pivot_row)
                continue;
            const complexes factor = row[p];
            row[p] = zero;
            for (int b = 0; b < n; ++b)
                row[b] = minus(row[b], times(factor, pivot_row[b]));
        }
    }
}

//! Turns z and the powers into the equaliser's, for the uses from \p s on.
void equalize(
    const projections& seen, mmse_load load, size_t s, complexes* z, floats* power)
{
    const int n = seen.n;
    floats sum = hn::Zero(df);
    for (int a = 0; a < n; ++a)
        sum = hn::Add(sum, power[a]);
    // Inverting in single precision needs a larger load than dividing does.
    const float share = std::max(load.share, 10 * mmse_load::least_share);
    const floats added =
        hn::Max(hn::Mul(sum, hn::Set(df, share / n)), hn::Set(df, load.absolute));

    scratch<complexes> c(n * n), estimate(n);
    for (int a = 0; a < n; ++a) {
        c[a * n + a] = { hn::Add(power[a], added), hn::Zero(df) };
        for (int b = 0; b < a; ++b) {
            const complexes r = load_rows(seen, projections::cross(n, a, b), s);
            c[a * n + b] = r;
            c[b * n + a] = { r.re, hn::Neg(r.im) };
        }
    }
    invert(c, n, added);
    for (int a = 0; a < n; ++a) {
        estimate[a] = broadcast(0);
        for (int b = 0; b < n; ++b)
            estimate[a] = plus(estimate[a], times(c[a * n + b], z[b]));
    }
    for (int a = 0; a < n; ++a) {
        const floats inverse = hn::Div(hn::Set(df, 1), c[a * n + a].re);
        z[a] = scaled(estimate[a], inverse);
        power[a] = hn::Sub(inverse, added);
    }
}

} // namespace

void project_uses(const gr_complex* y,
                  const gr_complex* channel,
                  int rx_antennas,
                  float amplitude,
                  size_t count,
                  projections& seen)
{
    const size_t n = seen.n, rx = rx_antennas;
    // One receive antenna at a time: a row of columns for each gain, then one for y.
    scratch<gr_complex> gathered((n + 1) * columns);
    for (size_t a = 0; a <= n; ++a)
        std::fill(gathered + a * columns + count, gathered + (a + 1) * columns, 0);
    float* const sums = seen.row(0);
    const floats once = hn::Set(df, amplitude), twice = hn::Mul(once, once);

    for (size_t r = 0; r < rx; ++r) {
        gather(channel + r * n, rx * n, n, count, gathered);
        gather(y + r, rx, 1, count, gathered + n * columns);
        for (size_t s = 0; s < count; s += lanes) {
            const auto add = [&](int row, floats value, floats factor) HWY_ATTR {
                float* const at = sums + row * columns + s;
                hn::Store(hn::MulAdd(value, factor, hn::Load(df, at)), df, at);
            };
            const complexes sample = load(gathered + n * columns + s);
            for (size_t a = 0; a < n; ++a) {
                const complexes gain = load(gathered + a * columns + s);
                const complexes z = times_conjugate(sample, gain);
                add(projections::own(a), z.re, once);
                add(projections::own(a) + 1, z.im, once);
                add(projections::own(a) + 2, norm(gain), twice);
                for (size_t b = 0; seen.coupled && b < a; ++b) {
                    const complexes product =
                        times_conjugate(load(gathered + b * columns + s), gain);
                    add(projections::cross(n, a, b), product.re, twice);
                    add(projections::cross(n, a, b) + 1, product.im, twice);
                }
            }
        }
    }
}

void separate_antennas(
    const projections& seen, mmse_load load, size_t count, gr_complex* y, gr_complex* h)
{
    const size_t n = seen.n;
    scratch<complexes> z(n);
    scratch<floats> power(n);
    scratch<gr_complex> samples(n * columns), gains(n * columns);
    for (size_t s = 0; s < count; s += lanes) {
        for (size_t a = 0; a < n; ++a) {
            z[a] = load_rows(seen, projections::own(a), s);
            power[a] = hn::Load(df, seen.row(projections::own(a) + 2) + s);
        }
        if (seen.coupled)
            equalize(seen, load, s, z, power);
        for (size_t a = 0; a < n; ++a) {
            const carriers_seen own = as_carriers(z[a], power[a]);
            store(own.y, samples + a * columns + s);
            store({ own.gain, hn::Zero(df) }, gains + a * columns + s);
        }
    }
    for (size_t a = 0; a < n; ++a)
        for (size_t s = 0; s < count; ++s) {
            std::memcpy(y + s * n + a, samples + a * columns + s, sizeof(gr_complex));
            std::memcpy(h + s * n + a, gains + a * columns + s, sizeof(gr_complex));
        }
}

} // namespace gr::ofdm_im::HWY_NAMESPACE
HWY_AFTER_NAMESPACE();

#if HWY_ONCE
namespace gr::ofdm_im {

HWY_EXPORT(project_uses);
HWY_EXPORT(separate_antennas);

void project_uses(const gr_complex* y,
                  const gr_complex* channel,
                  int rx_antennas,
                  float amplitude,
                  size_t count,
                  projections& seen)
{
    HWY_DYNAMIC_DISPATCH(project_uses)(y, channel, rx_antennas, amplitude, count, seen);
}

void separate_antennas(
    const projections& seen, mmse_load load, size_t count, gr_complex* y, gr_complex* h)
{
    HWY_DYNAMIC_DISPATCH(separate_antennas)(seen, load, count, y, h);
}

} // namespace gr::ofdm_im
#endif
