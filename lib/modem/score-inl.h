// SPDX-License-Identifier: GPL-3.0-or-later
// Scores carriers against a mode. Highway compiles this once for each target.

#if defined(OFDM_IM_SCORE_INL_H) == defined(HWY_TARGET_TOGGLE)
#ifdef OFDM_IM_SCORE_INL_H
#undef OFDM_IM_SCORE_INL_H
#else
#define OFDM_IM_SCORE_INL_H
#endif

#include "modem/engine.h"
#include "support/lanes-inl.h"

HWY_BEFORE_NAMESPACE();
namespace gr::ofdm_im::HWY_NAMESPACE {

//! What detection needs of a carrier: y h* and |h|^2.
struct matched {
    floats re, im, power;
};

HWY_INLINE matched match(const complexes& y, const complexes& h)
{
    const complexes z = times_conjugate(y, h);
    return { z.re, z.im, norm(h) };
}

//! With a gain of 1.
HWY_INLINE matched match(const complexes& y) { return { y.re, y.im, hn::Set(df, 1) }; }

//! NaN becomes 0, and the rest stays within max_soft.
HWY_INLINE floats tame(floats v)
{
    const floats bounded =
        hn::Min(hn::Max(v, hn::Set(df, -max_soft)), hn::Set(df, max_soft));
    return hn::IfThenElseZero(hn::Eq(v, v), bounded);
}

HWY_INLINE floats gain_of(const mode::term& t, const matched& z)
{
    const floats sum =
        hn::MulAdd(z.re, hn::Set(df, t.re), hn::Mul(z.im, hn::Set(df, t.im)));
    return hn::NegMulAdd(z.power, hn::Set(df, t.energy), sum);
}

template <int Axes>
HWY_INLINE floats sign_gain(float amplitude, const matched& z)
{
    const floats sum = Axes == 2 ? hn::Add(hn::Abs(z.re), hn::Abs(z.im)) : hn::Abs(z.re);
    return hn::NegMulAdd(z.power,
                         hn::Set(df, Axes * amplitude * amplitude),
                         hn::Mul(sum, hn::Set(df, 2 * amplitude)));
}

//! The gain of the best point, and its label. \p Axes is m.sign_axes, or 0 for any mode.
template <int Axes>
HWY_INLINE floats best_point(const mode& m, const matched& z, ints& label)
{
    if (Axes) {
        const auto bit = [](floats axis, int value) HWY_ATTR {
            return hn::IfThenElseZero(hn::RebindMask(di, hn::Gt(axis, hn::Zero(df))),
                                      hn::Set(di, value));
        };
        label = Axes == 2 ? hn::Or(bit(z.re, 1), bit(z.im, 2)) : bit(z.re, 1);
        return sign_gain<Axes>(m.amplitude, z);
    }
    floats total = hn::Zero(df);
    label = hn::Zero(di);
    for (const mode::part& part : m.parts) {
        floats best = gain_of(part.terms[0], z);
        ints chosen = hn::Zero(di);
        for (size_t j = 1; j < part.terms.size(); ++j) {
            const floats gain = gain_of(part.terms[j], z);
            chosen = hn::IfThenElse(hn::RebindMask(di, hn::Gt(gain, best)),
                                    hn::Set(di, int(j) << part.first_bit),
                                    chosen);
            best = hn::Max(best, gain);
        }
        total = hn::Add(total, best);
        label = hn::Or(label, chosen);
    }
    return total;
}

//! The gain of the best point. margins[b] is the best gain with bit b set, less the best
//! with it clear.
template <int Axes>
HWY_INLINE floats bit_margins(const mode& m, const matched& z, floats* margins)
{
    if (Axes) {
        margins[0] = hn::Mul(z.re, hn::Set(df, 4 * m.amplitude));
        if (Axes == 2)
            margins[1] = hn::Mul(z.im, hn::Set(df, 4 * m.amplitude));
        return sign_gain<Axes>(m.amplitude, z);
    }
    floats total = hn::Zero(df);
    for (const mode::part& part : m.parts) {
        floats best[max_point_bits][2];
        for (int b = 0; b < max_point_bits && (b == 0 || b < part.bits); ++b)
            best[b][0] = best[b][1] = hn::Set(df, hwy::LowestValue<float>());
        for (size_t j = 0; j < part.terms.size(); ++j) {
            const floats gain = gain_of(part.terms[j], z);
            for (int b = 0; b == 0 || b < part.bits; ++b) // one point has no bits
                best[b][j >> b & 1] = hn::Max(best[b][j >> b & 1], gain);
        }
        for (int b = 0; b < part.bits; ++b)
            margins[part.first_bit + b] = hn::Sub(best[b][1], best[b][0]);
        total = hn::Add(total, hn::Max(best[0][0], best[0][1]));
    }
    return total;
}

} // namespace gr::ofdm_im::HWY_NAMESPACE
HWY_AFTER_NAMESPACE();

#endif
