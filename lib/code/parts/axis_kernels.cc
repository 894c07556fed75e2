// SPDX-License-Identifier: GPL-3.0-or-later
// A float's bits, read as a whole number, are its logarithm to within 0.06. So exp and
// log are one conversion each, and their errors cancel where one level outweighs the
// rest.

#include "code/parts/axis_kernels.h"

#undef HWY_TARGET_INCLUDE
#define HWY_TARGET_INCLUDE "code/parts/axis_kernels.cc"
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

//! A level a has the likelihood exp((a * matched + prior) / per_nat). \p priors are those
//! of the lower half, and hold what the level's energy takes off.
template <int Bits>
HWY_INLINE void weigh_levels(const floats* priors, floats matched, floats* soft)
{
    constexpr int levels = 1 << Bits;
    floats weights[levels], best = hn::Set(df, -1e38f);
    for (int i = 0; i < levels / 2; ++i) {
        const floats a = hn::Set(df, levels - 1 - 2 * i);
        weights[i] = hn::NegMulAdd(a, matched, priors[i]);
        weights[levels - 1 - i] = hn::MulAdd(a, matched, priors[i]);
        best = hn::Max(best, hn::Max(weights[i], weights[levels - 1 - i]));
    }
    for (floats& weight : weights)
        weight = hn::BitCast(
            df,
            hn::Add(hn::Set(di, bits_of_one),
                    hn::ConvertTo(
                        di, hn::Max(hn::Sub(weight, best), hn::Set(df, -80 * per_nat)))));
        // A Gray label's top bit tells the halves apart, and the other bits are mirrored.
#pragma GCC unroll 4
    for (int b = 0; b < Bits; ++b) {
        const int count = levels >> b;
        floats zeros = weights[0], ones = weights[count - 1];
        for (int i = 1; i < count / 2; ++i) {
            zeros = hn::Add(zeros, weights[i]);
            ones = hn::Add(ones, weights[count - 1 - i]);
        }
        for (int i = 0; i < count / 2; ++i)
            weights[i] = hn::Add(weights[i], weights[count - 1 - i]);
        const ints ratio = hn::Sub(hn::BitCast(di, ones), hn::BitCast(di, zeros));
        soft[b] = hn::Mul(hn::ConvertTo(df, ratio), hn::Set(df, 1 / per_nat));
    }
}

template <int Bits>
void weigh_carriers(const qam_axis& axis,
                    const gr_complex* y,
                    const gr_complex* h,
                    size_t count,
                    float noise_var,
                    size_t plane_size,
                    float* out)
{
    constexpr int levels = 1 << Bits;
    const floats of_match = hn::Set(df, 2 * per_nat * axis.step / noise_var),
                 of_energy = hn::Set(df, per_nat * axis.step * axis.step / noise_var);
    for (size_t c = 0; c < count; c += lanes) {
        const complexes gain = load(h + c), matched = times_conjugate(load(y + c), gain);
        const floats energy = tamed(hn::Mul(norm(gain), of_energy));
        floats priors[levels / 2], on_i[Bits], on_q[Bits];
        for (int i = 0; i < levels / 2; ++i) {
            const int a = levels - 1 - 2 * i;
            priors[i] = hn::NegMulAdd(
                hn::Set(df, a * a), energy, hn::Set(df, per_nat * axis.log_priors[i]));
        }
        weigh_levels<Bits>(priors, tamed(hn::Mul(matched.re, of_match)), on_i);
        weigh_levels<Bits>(priors, tamed(hn::Mul(matched.im, of_match)), on_q);
        for (int b = 0; b < Bits; ++b)
            hn::StoreInterleaved2(on_i[b], on_q[b], df, out + b * plane_size + 2 * c);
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
    const auto weigh = axis.bits == 2   ? weigh_carriers<2>
                       : axis.bits == 3 ? weigh_carriers<3>
                                        : weigh_carriers<4>;
    weigh(axis, y, h, count, noise_var, plane_size, out);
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
