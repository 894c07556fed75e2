// SPDX-License-Identifier: GPL-3.0-or-later
#include "lab/gaussian.h"

#include <cmath>
#include <cstring>

#undef HWY_TARGET_INCLUDE
#define HWY_TARGET_INCLUDE "lab/gaussian.cc"
#include <hwy/foreach_target.h>
#include "support/lanes-inl.h"
#include <hwy/contrib/math/math-inl.h>

HWY_BEFORE_NAMESPACE();
namespace gr::ofdm_im::HWY_NAMESPACE {
namespace {

//! The radius takes 31 bits of one half and 8 of the other, whose rest is the angle.
HWY_INLINE void convert(gr_complex* samples, float variance)
{
    const complexes raw = load(samples);
    const ints first = hn::BitCast(di, raw.re), second = hn::BitCast(di, raw.im);
    const floats coarse = hn::ConvertTo(df, hn::And(first, hn::Set(di, 0x7FFFFFFF))),
                 fine = hn::ConvertTo(df, hn::And(second, hn::Set(di, 0xFF)));
    const floats uniform =
        hn::MulAdd(coarse,
                   hn::Set(df, 0x1p-31f),
                   hn::MulAdd(fine, hn::Set(df, 0x1p-39f), hn::Set(df, 0x1p-40f)));
    const floats radius =
        hn::Sqrt(hn::Abs(hn::Mul(hn::Log(df, uniform), hn::Set(df, variance))));
    const floats angle = hn::Mul(hn::ConvertTo(df, hn::ShiftRight<8>(second)),
                                 hn::Set(df, M_PI * 0x1p-23));
    store({ hn::Mul(radius, hn::Cos(df, angle)), hn::Mul(radius, hn::Sin(df, angle)) },
          samples);
}

} // namespace

void to_gaussian(gr_complex* samples, size_t count, float variance)
{
    for (; count >= lanes; count -= lanes, samples += lanes)
        convert(samples, variance);
    gr_complex rest[lanes];
    std::memcpy(rest, samples, count * sizeof(gr_complex));
    convert(rest, variance);
    std::memcpy(samples, rest, count * sizeof(gr_complex));
}

} // namespace gr::ofdm_im::HWY_NAMESPACE
HWY_AFTER_NAMESPACE();

#if HWY_ONCE
namespace gr::ofdm_im {

HWY_EXPORT(to_gaussian);

void to_gaussian(gr_complex* samples, size_t count, float variance)
{
    HWY_DYNAMIC_DISPATCH(to_gaussian)(samples, count, variance);
}

} // namespace gr::ofdm_im
#endif
