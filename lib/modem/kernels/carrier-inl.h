// SPDX-License-Identifier: GPL-3.0-or-later
// Turns y h* and |h|^2 back into samples and gains, which engines take. Highway compiles
// this once for each target.

#if defined(OFDM_IM_CARRIER_INL_H) == defined(HWY_TARGET_TOGGLE)
#ifdef OFDM_IM_CARRIER_INL_H
#undef OFDM_IM_CARRIER_INL_H
#else
#define OFDM_IM_CARRIER_INL_H
#endif

#include "support/lanes-inl.h"

HWY_BEFORE_NAMESPACE();
namespace gr::ofdm_im::HWY_NAMESPACE {

HWY_INLINE complexes scaled(const complexes& z, floats factor)
{
    return { hn::Mul(z.re, factor), hn::Mul(z.im, factor) };
}

struct carriers_seen {
    complexes y;
    floats gain; //!< real
};

//! write_carrier() of mmse.h, a vector at a time.
HWY_INLINE carriers_seen as_carriers(const complexes& z, floats power)
{
    const floats gain = hn::Sqrt(hn::Max(power, hn::Zero(df)));
    const floats inverse =
        hn::IfThenElseZero(hn::Gt(gain, hn::Zero(df)), hn::Div(hn::Set(df, 1), gain));
    return { scaled(z, inverse), gain };
}

} // namespace gr::ofdm_im::HWY_NAMESPACE
HWY_AFTER_NAMESPACE();

#endif
