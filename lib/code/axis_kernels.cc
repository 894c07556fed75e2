// SPDX-License-Identifier: GPL-3.0-or-later
// A float's bits, read as a whole number, are its logarithm to within 0.06. So exp and
// log are one conversion each, and their errors cancel where one level outweighs the
// rest.

#include "code/axis_kernels.h"

#undef HWY_TARGET_INCLUDE
#define HWY_TARGET_INCLUDE "code/axis_kernels.cc"
#include <hwy/foreach_target.h>
#include "support/lanes-inl.h"

HWY_BEFORE_NAMESPACE();
namespace gr::ofdm_im::HWY_NAMESPACE {
namespace {

//! What a float's bits grow by when it is multiplied by e.
constexpr float per_nat = (1 << 23) / 0.693147f;
constexpr int bits_of_one = 127 << 23;

HWY_INLINE floats tamed(floats v)
{
    return hn::IfThenElseZero(hn::Lt(hn::Abs(v), hn::Set(df, 1e30f)), v);
}

//! A level a has the likelihood exp((a * matched - a^2 * energy) / per_nat).
template <int Bits>
void weigh_levels(const qam_axis& axis, floats matched, floats energy, floats* soft)
{
    constexpr int levels = 1 << Bits;
    floats weights[levels], best = hn::Set(df, -1e38f);
    for (int i = 0; i < levels; ++i) {
        const floats a = hn::Set(df, 2 * i + 1 - levels);
        weights[i] = hn::MulAdd(a,
                                hn::NegMulAdd(a, energy, matched),
                                hn::Set(df, per_nat * axis.log_priors[i]));
        best = hn::Max(best, weights[i]);
    }
    for (floats& weight : weights)
        weight = hn::BitCast(
            df,
            hn::Add(hn::Set(di, bits_of_one),
                    hn::ConvertTo(
                        di, hn::Max(hn::Sub(weight, best), hn::Set(df, -80 * per_nat)))));
    for (int b = 0; b < Bits; ++b) {
        floats sums[2] = { hn::Zero(df), hn::Zero(df) };
        for (int i = 0; i < levels; ++i) {
            floats& sum = sums[gray_code(i) >> (Bits - 1 - b) & 1];
            sum = hn::Add(sum, weights[i]);
        }
        const ints ratio = hn::Sub(hn::BitCast(di, sums[1]), hn::BitCast(di, sums[0]));
        soft[b] = hn::Mul(hn::ConvertTo(df, ratio), hn::Set(df, 1 / per_nat));
    }
}

} // namespace

void axis_soft_bits(const qam_axis& axis,
                    const gr_complex* y,
                    const gr_complex* h,
                    size_t count,
                    float noise_var,
                    size_t plane_size,
                    float* out)
{
    const auto weigh = axis.bits == 2   ? weigh_levels<2>
                       : axis.bits == 3 ? weigh_levels<3>
                                        : weigh_levels<4>;
    const floats of_match = hn::Set(df, 2 * per_nat * axis.step / noise_var),
                 of_energy = hn::Set(df, per_nat * axis.step * axis.step / noise_var);
    for (size_t c = 0; c < count; c += lanes) {
        const complexes gain = load(h + c), matched = times_conjugate(load(y + c), gain);
        const floats energy = tamed(hn::Mul(norm(gain), of_energy));
        floats on_i[qam_axis::max_bits], on_q[qam_axis::max_bits];
        weigh(axis, tamed(hn::Mul(matched.re, of_match)), energy, on_i);
        weigh(axis, tamed(hn::Mul(matched.im, of_match)), energy, on_q);
        for (int b = 0; b < axis.bits; ++b)
            hn::StoreInterleaved2(on_i[b], on_q[b], df, out + b * plane_size + 2 * c);
    }
}

} // namespace gr::ofdm_im::HWY_NAMESPACE
HWY_AFTER_NAMESPACE();

#if HWY_ONCE
namespace gr::ofdm_im {

HWY_EXPORT(axis_soft_bits);

void axis_soft_bits(const qam_axis& axis,
                    const gr_complex* y,
                    const gr_complex* h,
                    size_t count,
                    float noise_var,
                    size_t plane_size,
                    float* out)
{
    HWY_DYNAMIC_DISPATCH(axis_soft_bits)(axis, y, h, count, noise_var, plane_size, out);
}

} // namespace gr::ofdm_im
#endif
