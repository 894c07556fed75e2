// SPDX-License-Identifier: GPL-3.0-or-later
// Scores carriers against a mode. Highway compiles this once for each target.

#if defined(OFDM_IM_SCORE_INL_H) == defined(HWY_TARGET_TOGGLE)
#ifdef OFDM_IM_SCORE_INL_H
#undef OFDM_IM_SCORE_INL_H
#else
#define OFDM_IM_SCORE_INL_H
#endif

#include "modem/parts/engine.h"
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

//! Scores against any mode, point by point.
class any_points
{
public:
    explicit any_points(const mode& m) : bits(m.bits), d_parts(m.parts) {}

    //! The gain of the best point, and its label.
    HWY_INLINE floats best_point(const matched& z, ints& label) const
    {
        floats total = hn::Zero(df);
        label = hn::Zero(di);
        for (const mode::part& part : d_parts) {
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

    //! The gain of the best point. margins[b] is the best gain with bit b set, less the
    //! best with it clear.
    HWY_INLINE floats bit_margins(const matched& z, floats* margins) const
    {
        floats total = hn::Zero(df);
        for (const mode::part& part : d_parts) {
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

    const int bits;

private:
    const std::vector<mode::part>& d_parts;
};

/*!
 * The same for a grid with \p Depth bits on each axis, in one step a bit.
 *
 * An axis's first bit is the sign of its part u of y h*. Gray labels are mirrored about
 * the middle t of the positive levels, so the next bit is the sign of t |h|^2 - |u|, and
 * so on. Each such fold adds t (2 |u| - t |h|^2) to the gain.
 */
template <int Axes, int Depth>
class grid_points
{
public:
    static constexpr int bits = Axes * Depth;

    static bool fits(const mode& m) { return m.grid_axes == Axes && m.bits == bits; }
    explicit grid_points(const mode& m) : d_amplitude(m.amplitude) {}

    //! The gain of the best point, whose bit b is set if u[b] is positive.
    HWY_INLINE floats bit_signs(const matched& z, floats* u) const
    {
        floats gain[bits];
        return fold(z, u, gain);
    }

    HWY_INLINE floats best_point(const matched& z, ints& label) const
    {
        floats u[bits];
        const floats total = bit_signs(z, u);
        label = hn::Zero(di);
#pragma GCC unroll 8
        for (int b = 0; b < bits; ++b) {
            const auto set = hn::RebindMask(di, hn::Gt(u[b], hn::Zero(df)));
            label = hn::Or(label, hn::IfThenElseZero(set, hn::Set(di, 1 << b)));
        }
        return total;
    }

    HWY_INLINE floats bit_margins(const matched& z, floats* margins) const
    {
        floats u[bits], gain[bits];
        const floats total = fold(z, u, gain), a = hn::Set(df, d_amplitude);
#pragma GCC unroll 8
        for (int b = 0; b < bits; ++b) {
            // The rival is the first level across the fold. No margin is less than that
            // over the first level on this side, which keeps rounding from changing a
            // sign.
            margins[b] = hn::Mul(u[b], hn::Set(df, 4 * d_amplitude));
            if (b % Depth == Depth - 1)
                continue;
            const floats loss = hn::MulAdd(z.power, a, hn::Abs(hn::Add(u[b], u[b])));
            const floats margin =
                hn::Max(hn::MulAdd(loss, a, gain[b]), hn::Abs(margins[b]));
            margins[b] = hn::IfThenElseZero(hn::Ne(u[b], hn::Zero(df)),
                                            hn::CopySignToAbs(margin, u[b]));
        }
        return total;
    }

private:
    //! Bit b is the sign of u[b], and gain[b] is what the folds from there on add.
    HWY_INLINE floats fold(const matched& z, floats* u, floats* gain) const
    {
        const floats least = hn::Mul(z.power, hn::Set(df, d_amplitude * d_amplitude));
#pragma GCC unroll 2
        for (int axis = 0; axis < Axes; ++axis, u += Depth) {
            const auto middle = [&](int j) HWY_ATTR {
                return hn::Set(df, d_amplitude * (1 << (Depth - 1 - j)));
            };
            u[0] = axis ? z.im : z.re;
#pragma GCC unroll 4
            for (int j = 1; j < Depth; ++j)
                u[j] = hn::MulSub(middle(j - 1), z.power, hn::Abs(u[j - 1]));
            floats sum =
                hn::MulSub(hn::Abs(u[Depth - 1]), hn::Set(df, 2 * d_amplitude), least);
            gain[axis * Depth + Depth - 1] = sum;
#pragma GCC unroll 4
            for (int j = Depth - 2; j >= 0; --j) {
                sum = hn::MulAdd(middle(j), hn::Sub(hn::Abs(u[j]), u[j + 1]), sum);
                gain[axis * Depth + j] = sum;
            }
        }
        return Axes == 2 ? hn::Add(gain[0], gain[bits - Depth]) : gain[0];
    }

    float d_amplitude;
};

//! Calls work(points) with the quickest of the classes above that fits \p m.
template <int Axes = 2, int Depth = 1, class Work>
HWY_INLINE void with_points(const mode& m, Work work)
{
    if constexpr (Depth > max_grid_bits)
        work(any_points(m));
    else if (grid_points<Axes, Depth>::fits(m))
        work(grid_points<Axes, Depth>(m));
    else
        with_points<3 - Axes, Depth + (Axes == 1)>(m, work);
}

} // namespace gr::ofdm_im::HWY_NAMESPACE
HWY_AFTER_NAMESPACE();

#endif
