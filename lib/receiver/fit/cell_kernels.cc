// SPDX-License-Identifier: GPL-3.0-or-later
#include "receiver/fit/cell_kernels.h"

#include "receiver/fit/matrix.h"

#undef HWY_TARGET_INCLUDE
#define HWY_TARGET_INCLUDE "receiver/fit/cell_kernels.cc"
#include <hwy/foreach_target.h>
#include "support/lanes-inl.h"
#include <hwy/contrib/math/math-inl.h>

HWY_BEFORE_NAMESPACE();
namespace gr::ofdm_im::HWY_NAMESPACE {
namespace {

struct moments {
    floats mean, energy;
};

//! \p matched is y conj(h) on this axis, and \p power is |h|^2, both over the noise.
HWY_INLINE moments decide_axis(
    const axis_levels& axis, floats matched, floats power, floats guess, float trust)
{
    floats scores[axis_levels::most], best = hn::Set(df, -1e30f);
    for (int j = 0; j < axis.count; ++j) {
        const floats level = hn::Set(df, axis.levels[j]);
        const auto guessed = hn::Lt(hn::Abs(hn::Sub(level, guess)), hn::Set(df, 1e-3f));
        scores[j] = hn::MulAdd(level,
                               hn::NegMulAdd(level, power, hn::Add(matched, matched)),
                               hn::Add(hn::Set(df, axis.log_priors[j]),
                                       hn::IfThenElseZero(guessed, hn::Set(df, trust))));
        best = hn::Max(best, scores[j]);
    }
    floats sum = hn::Zero(df), mean = sum, energy = sum;
    for (int j = 0; j < axis.count; ++j) {
        const floats level = hn::Set(df, axis.levels[j]),
                     chance =
                         hn::Exp(df, hn::Max(hn::Sub(scores[j], best), hn::Set(df, -30)));
        sum = hn::Add(sum, chance);
        mean = hn::MulAdd(chance, level, mean);
        energy = hn::MulAdd(chance, hn::Mul(level, level), energy);
    }
    return { hn::Div(mean, sum), hn::Div(energy, sum) };
}

//! So many \p rows of out = a b. It works on I and Q as they lie, so b is not unzipped.
template <int rows>
HWY_INLINE void multiply_rows(const matrix& a, const matrix& b, int first, matrix& out)
{
    // Enough sums to keep the multipliers busy, and few enough for the registers.
    constexpr size_t vectors = rows < 4 || lanes == 1 ? 2 : 1, width = vectors * lanes;
    for (size_t column = 0; column < 2 * size_t(b.columns()); column += width) {
        // By the real and the imaginary parts of a.
        floats sums[rows][2][vectors];
        for (auto& row : sums)
            for (auto& part : row)
                for (floats& sum : part)
                    sum = hn::Zero(df);
        const float* in = reinterpret_cast<const float*>(b[0]) + column;
        for (int k = 0; k < a.columns(); ++k, in += 2 * b.stride())
            for (size_t v = 0; v < vectors; ++v) {
                const floats values = hn::LoadU(df, in + v * lanes);
                for (int r = 0; r < rows; ++r) {
                    const float* factor =
                        reinterpret_cast<const float*>(a[first + r] + k);
                    for (int part = 0; part < 2; ++part)
                        sums[r][part][v] = hn::MulAdd(
                            hn::Set(df, factor[part]), values, sums[r][part][v]);
                }
            }
        for (int r = 0; r < rows; ++r) {
            float* result = reinterpret_cast<float*>(out[first + r]) + column;
            const auto& [re, im] = sums[r];
#if HWY_TARGET == HWY_SCALAR
            hn::StoreU(hn::Sub(re[0], im[1]), df, result);
            hn::StoreU(hn::Add(re[1], im[0]), df, result + 1);
#else
            for (size_t v = 0; v < vectors; ++v) {
                const floats swapped = hn::Shuffle2301(im[v]);
                hn::StoreU(hn::OddEven(hn::Add(re[v], swapped), hn::Sub(re[v], swapped)),
                           df,
                           result + v * lanes);
            }
#endif
        }
    }
}

} // namespace

void multiply_matrices(const matrix& a, const matrix& b, matrix& out)
{
    int row = 0;
    for (; row + 4 <= a.rows(); row += 4)
        multiply_rows<4>(a, b, row, out);
    if (a.rows() - row == 3)
        multiply_rows<3>(a, b, row, out);
    else if (a.rows() - row == 2)
        multiply_rows<2>(a, b, row, out);
    else if (a.rows() - row == 1)
        multiply_rows<1>(a, b, row, out);
}

void decide_softly(const axis_levels (&axes)[2],
                   const gr_complex* y,
                   const gr_complex* h,
                   const gr_complex* guess,
                   float trust,
                   float noise_var,
                   size_t count,
                   const beliefs& out)
{
    const floats precision = hn::Set(df, 1 / noise_var);
    for (size_t c = 0; c < count; c += lanes) {
        const complexes seen = load(y + c), gain = load(h + c),
                        matched = times_conjugate(seen, gain),
                        guessed = guess ? load(guess + c) : broadcast({ 1e9f, 1e9f });
        const floats power = hn::Mul(norm(gain), precision);
        const moments i = decide_axis(axes[0],
                                      hn::Mul(matched.re, precision),
                                      power,
                                      guessed.re,
                                      trust),
                      q = decide_axis(axes[1],
                                      hn::Mul(matched.im, precision),
                                      power,
                                      guessed.im,
                                      trust);
        const complexes mean{ i.mean, q.mean };
        const floats energy = hn::Add(i.energy, q.energy),
                     variance = hn::ZeroIfNegative(hn::Sub(energy, norm(mean))),
                     missing = hn::Mul(variance, hn::Mul(norm(seen), precision));
        store(mean, out.mean + c);
        hn::StoreU(energy, df, out.energy + c);
        hn::StoreU(hn::ZeroIfNegative(hn::Sub(energy, missing)), df, out.information + c);
    }
}

void write_gradient(const gr_complex* y,
                    const gr_complex* gains,
                    const beliefs& sent,
                    size_t count,
                    gr_complex* out)
{
    for (size_t c = 0; c < count; c += lanes) {
        const complexes matched = times_conjugate(load(y + c), load(sent.mean + c)),
                        gain = load(gains + c);
        const floats energy = hn::LoadU(df, sent.energy + c);
        store({ hn::NegMulAdd(gain.re, energy, matched.re),
                hn::NegMulAdd(gain.im, energy, matched.im) },
              out + c);
    }
}

void add_weighted(const gr_complex* base,
                  float factor,
                  const float* weights,
                  const gr_complex* values,
                  size_t count,
                  gr_complex* out)
{
    for (size_t c = 0; c < count; c += lanes) {
        const floats weight = hn::Mul(hn::LoadU(df, weights + c), hn::Set(df, factor));
        const complexes value = load(values + c),
                        sum = base ? load(base + c) : broadcast(0);
        store({ hn::MulAdd(value.re, weight, sum.re),
                hn::MulAdd(value.im, weight, sum.im) },
              out + c);
    }
}

} // namespace gr::ofdm_im::HWY_NAMESPACE
HWY_AFTER_NAMESPACE();

#if HWY_ONCE
namespace gr::ofdm_im {

HWY_EXPORT(multiply_matrices);
HWY_EXPORT(decide_softly);
HWY_EXPORT(write_gradient);
HWY_EXPORT(add_weighted);

void multiply(const matrix& a, const matrix& b, matrix& out)
{
    work::count(work::multiplied, double(a.rows()) * a.columns() * b.stride());
    out.resize(a.rows(), b.columns());
    HWY_DYNAMIC_DISPATCH(multiply_matrices)(a, b, out);
}

void decide_softly(const axis_levels (&axes)[2],
                   const gr_complex* y,
                   const gr_complex* h,
                   const gr_complex* guess,
                   float trust,
                   float noise_var,
                   size_t count,
                   const beliefs& out)
{
    work::count(work::level_weighed, count * (axes[0].count + axes[1].count));
    HWY_DYNAMIC_DISPATCH(decide_softly)(axes, y, h, guess, trust, noise_var, count, out);
}

void write_gradient(const gr_complex* y,
                    const gr_complex* gains,
                    const beliefs& sent,
                    size_t count,
                    gr_complex* out)
{
    HWY_DYNAMIC_DISPATCH(write_gradient)(y, gains, sent, count, out);
}

void add_weighted(const gr_complex* base,
                  float factor,
                  const float* weights,
                  const gr_complex* values,
                  size_t count,
                  gr_complex* out)
{
    work::count(work::cell_moved, count);
    HWY_DYNAMIC_DISPATCH(add_weighted)(base, factor, weights, values, count, out);
}

} // namespace gr::ofdm_im
#endif
