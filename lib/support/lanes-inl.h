// SPDX-License-Identifier: GPL-3.0-or-later
// Helpers that all kernels share. Highway compiles this once for each target.

#if defined(OFDM_IM_LANES_INL_H) == defined(HWY_TARGET_TOGGLE)
#ifdef OFDM_IM_LANES_INL_H
#undef OFDM_IM_LANES_INL_H
#else
#define OFDM_IM_LANES_INL_H
#endif

#include "support/bits.h"

#include <gnuradio/gr_complex.h>
#include <hwy/highway.h>

HWY_BEFORE_NAMESPACE();
namespace gr::ofdm_im::HWY_NAMESPACE {

namespace hn = hwy::HWY_NAMESPACE;

constexpr hn::ScalableTag<float> df;
constexpr hn::ScalableTag<std::int32_t> di;
constexpr size_t lanes = hn::MaxLanes(df);
using floats = hn::Vec<hn::ScalableTag<float>>;
using ints = hn::Vec<hn::ScalableTag<std::int32_t>>;

#if HWY_ARCH_X86_64 && HWY_TARGET <= HWY_AVX2
HWY_INLINE word deposit(word bits, word mask) { return _pdep_u64(bits, mask); }
HWY_INLINE word extract(word bits, word mask) { return _pext_u64(bits, mask); }
#else
//! Spreads the low bits of \p bits over the set bits of \p mask.
HWY_INLINE word deposit(word bits, word mask)
{
    word result = 0;
    for (; mask; mask &= mask - 1, bits >>= 1)
        result |= mask & -mask & -(bits & 1);
    return result;
}

//! The inverse of deposit().
HWY_INLINE word extract(word bits, word mask)
{
    word result = 0;
    for (int at = 0; mask; mask &= mask - 1, ++at)
        result |= word((bits & mask & -mask) != 0) << at;
    return result;
}
#endif

//! The even and the odd lanes of two vectors in a row.
HWY_INLINE void unzip(floats first, floats second, floats& even, floats& odd)
{
#if HWY_TARGET == HWY_SCALAR
    even = first;
    odd = second;
#else
    even = hn::ConcatEven(df, second, first);
    odd = hn::ConcatOdd(df, second, first);
#endif
}

HWY_INLINE float total(floats v) { return hn::GetLane(hn::SumOfLanes(df, v)); }

//! A complex number in each lane.
struct complexes {
    floats re, im;
};

HWY_INLINE complexes load(const gr_complex* samples)
{
    const float* at = reinterpret_cast<const float*>(samples);
    complexes z;
    unzip(hn::LoadU(df, at), hn::LoadU(df, at + lanes), z.re, z.im);
    return z;
}

HWY_INLINE void store(const complexes& z, gr_complex* samples)
{
    hn::StoreInterleaved2(z.re, z.im, df, reinterpret_cast<float*>(samples));
}

HWY_INLINE complexes broadcast(gr_complex z)
{
    return { hn::Set(df, z.real()), hn::Set(df, z.imag()) };
}

HWY_INLINE floats norm(const complexes& z)
{
    return hn::MulAdd(z.re, z.re, hn::Mul(z.im, z.im));
}

HWY_INLINE complexes plus(const complexes& a, const complexes& b)
{
    return { hn::Add(a.re, b.re), hn::Add(a.im, b.im) };
}

HWY_INLINE complexes minus(const complexes& a, const complexes& b)
{
    return { hn::Sub(a.re, b.re), hn::Sub(a.im, b.im) };
}

HWY_INLINE complexes times(const complexes& a, const complexes& b)
{
    return { hn::NegMulAdd(a.im, b.im, hn::Mul(a.re, b.re)),
             hn::MulAdd(a.re, b.im, hn::Mul(a.im, b.re)) };
}

//! a * conj(b)
HWY_INLINE complexes times_conjugate(const complexes& a, const complexes& b)
{
    return { hn::MulAdd(a.re, b.re, hn::Mul(a.im, b.im)),
             hn::NegMulAdd(a.re, b.im, hn::Mul(a.im, b.re)) };
}

} // namespace gr::ofdm_im::HWY_NAMESPACE
HWY_AFTER_NAMESPACE();

#endif
