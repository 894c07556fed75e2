// SPDX-License-Identifier: GPL-3.0-or-later
// A float's bits, read as a whole number, are its logarithm to within 0.06. So exp and
// log take two steps each, and their errors cancel where one level outweighs the
// rest.

#include "code/parts/axis_kernels.h"

#undef HWY_TARGET_INCLUDE
#define HWY_TARGET_INCLUDE "code/parts/axis_kernels.cc"
#include <hwy/foreach_target.h>
#include "support/lanes-inl.h"

HWY_BEFORE_NAMESPACE();
namespace gr::ofdm_im::HWY_NAMESPACE {
namespace {

//! A logarithm has so many of a float's 23 bits behind the point.
constexpr int fraction_bits = 14;
//! What it grows by when its float is multiplied by e.
constexpr float per_nat = (1 << fraction_bits) / 0.693147f;

//! For x up to 0, and no less than at -80 nats. Adding 2^23 leaves a whole number in a
//! float's low bits.
HWY_INLINE floats exponential(floats x)
{
    constexpr float one = (1 << 23) + (127 << fraction_bits);
    const ints whole = hn::Max(hn::BitCast(di, hn::Add(x, hn::Set(df, one))),
                               hn::BitCast(di, hn::Set(df, one - 80 * per_nat)));
    return hn::BitCast(df, hn::ShiftLeft<23 - fraction_bits>(whole));
}

HWY_INLINE floats tamed(floats v)
{
    return hn::IfThenElseZero(hn::Lt(hn::Abs(v), hn::Set(df, 1e30f)), v);
}

//! In a tree, so that few steps wait for one another.
template <int Count, class Join>
HWY_INLINE floats joined(const floats* values, Join join)
{
    if constexpr (Count == 1)
        return values[0];
    else
        return join(joined<Count / 2>(values, join),
                    joined<Count / 2>(values + Count / 2, join));
}

//! A Gray label's top bit tells the halves apart, and the other bits are mirrored.
template <int Count>
HWY_INLINE void split_weights(floats* weights, floats* soft)
{
    const auto sum = [](floats a, floats b) HWY_ATTR { return hn::Add(a, b); };
    const ints ratio =
        hn::Sub(hn::BitCast(di, joined<Count / 2>(weights + Count / 2, sum)),
                hn::BitCast(di, joined<Count / 2>(weights, sum)));
    *soft = hn::Mul(hn::ConvertTo(df, ratio), hn::Set(df, 0.693147f / (1 << 23)));
    if constexpr (Count > 2) {
        for (int i = 0; i < Count / 2; ++i)
            weights[i] = hn::Add(weights[i], weights[Count - 1 - i]);
        split_weights<Count / 2>(weights, soft + 1);
    }
}

//! A level a has the likelihood exp((a * matched + prior) / per_nat). \p priors are those
//! of the lower half, and hold what the level's energy takes off.
template <int Bits>
HWY_INLINE void weigh_levels(const floats* priors, floats matched, floats* soft)
{
    // The sign is put back at the end, so the upper half has the best level.
    constexpr int levels = 1 << Bits;
    const floats size = hn::Abs(matched);
    floats weights[levels];
    for (int i = 0; i < levels / 2; ++i) {
        const floats a = hn::Set(df, levels - 1 - 2 * i);
        weights[i] = hn::NegMulAdd(a, size, priors[i]);
        weights[levels - 1 - i] = hn::MulAdd(a, size, priors[i]);
    }
    const floats best = joined<levels / 2>(
        weights + levels / 2, [](floats a, floats b) HWY_ATTR { return hn::Max(a, b); });
    for (floats& weight : weights)
        weight = exponential(hn::Sub(weight, best));
    split_weights<levels>(weights, soft);
    soft[0] = hn::Xor(soft[0], hn::Xor(matched, size));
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
