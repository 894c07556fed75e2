// SPDX-License-Identifier: GPL-3.0-or-later
// Whole numbers in vectors of doubles. Highway compiles this once for each target.

#if defined(OFDM_IM_DOUBLES_INL_H) == defined(HWY_TARGET_TOGGLE)
#ifdef OFDM_IM_DOUBLES_INL_H
#undef OFDM_IM_DOUBLES_INL_H
#else
#define OFDM_IM_DOUBLES_INL_H
#endif

#include "support/bits.h"

#include <hwy/highway.h>

HWY_BEFORE_NAMESPACE();
namespace gr::ofdm_im::HWY_NAMESPACE {

namespace hn = hwy::HWY_NAMESPACE;

constexpr hn::ScalableTag<double> dd;
constexpr hn::ScalableTag<std::int64_t> dw;
constexpr size_t double_lanes = hn::MaxLanes(dd);
using doubles = hn::Vec<hn::ScalableTag<double>>;
using longs = hn::Vec<hn::ScalableTag<std::int64_t>>;

//! A product of two digits is exact only as a fused multiply-add's two parts.
constexpr bool has_exact_products = HWY_NATIVE_FMA;

//! Adding this to a number below 2^51 rounds it, and leaves it in the low bits.
HWY_INLINE doubles rounder() { return hn::Set(dd, 0x1.8p52); }

HWY_INLINE doubles rounded_product(doubles a, doubles b)
{
    return hn::Sub(hn::MulAdd(a, b, rounder()), rounder());
}

HWY_INLINE doubles to_doubles(longs x)
{
    return hn::Sub(hn::BitCast(dd, hn::Add(x, hn::BitCast(dw, rounder()))), rounder());
}

HWY_INLINE longs to_longs(doubles x)
{
    return hn::Sub(hn::BitCast(dw, hn::Add(x, rounder())), hn::BitCast(dw, rounder()));
}

} // namespace gr::ofdm_im::HWY_NAMESPACE
HWY_AFTER_NAMESPACE();

#endif
