// SPDX-License-Identifier: GPL-3.0-or-later
// The kernels of kernels.h that turn samples into scores.

#include "modem/kernels/kernels.h"

#include <algorithm>
#include <type_traits>

#undef HWY_TARGET_INCLUDE
#define HWY_TARGET_INCLUDE "modem/kernels/score_kernels.cc"
#include <hwy/foreach_target.h>
#include "modem/kernels/score-inl.h"

HWY_BEFORE_NAMESPACE();
namespace gr::ofdm_im::HWY_NAMESPACE {
namespace {

//! Calls work(first carrier, matched) for each vector, padding the last one with zeros.
template <class Work>
HWY_INLINE void
for_vectors(const gr_complex* y, const gr_complex* h, size_t carriers, Work work)
{
    size_t c = 0;
    if (h)
        for (; c + lanes <= carriers; c += lanes)
            work(c, match(load(y + c), load(h + c)));
    else
        for (; c + lanes <= carriers; c += lanes)
            work(c, match(load(y + c)));
    if (c < carriers) {
        gr_complex last_y[lanes] = {}, last_h[lanes] = {};
        std::copy(y + c, y + carriers, last_y);
        if (h)
            std::copy(h + c, h + carriers, last_h);
        work(c, h ? match(load(last_y), load(last_h)) : match(load(last_y)));
    }
}

HWY_INLINE void store_positive(floats v, uint8_t* plane, size_t c)
{
    const auto positive = hn::Gt(v, hn::Zero(df));
    if (lanes >= 8) {
        hn::StoreMaskBits(df, positive, plane + c / 8);
    } else {
        uint8_t bits[8];
        hn::StoreMaskBits(df, positive, bits);
        plane[c / 8] = (c % 8 ? plane[c / 8] : 0) | bits[0] << c % 8;
    }
}

} // namespace

void score_points(const mode& m,
                  const gr_complex* y,
                  const gr_complex* h,
                  size_t carriers,
                  float* gains,
                  std::int32_t* labels)
{
    with_points(m, [=](const auto points) HWY_ATTR {
        for_vectors(y, h, carriers, [=](size_t c, const matched& z) HWY_ATTR {
            ints label;
            hn::StoreU(points.best_point(z, label), df, gains + c);
            hn::StoreU(label, di, labels + c);
        });
    });
}

void score_planes(const mode& m,
                  const gr_complex* y,
                  const gr_complex* h,
                  size_t carriers,
                  float* gains,
                  uint8_t* on,
                  rows<uint8_t> planes)
{
    with_points(m, [=](const auto points) HWY_ATTR {
        using kind = std::remove_const_t<decltype(points)>;
        if constexpr (!std::is_same_v<kind, any_points>)
            for_vectors(y, h, carriers, [=](size_t c, const matched& z) HWY_ATTR {
                floats u[kind::bits];
                const floats gain = points.bit_signs(z, u);
                hn::StoreU(gain, df, gains + c);
                store_positive(gain, on, c);
#pragma GCC unroll 8
                for (int b = 0; b < kind::bits; ++b)
                    store_positive(u[b], planes[b], c);
            });
    });
}

void score_axes(const mode& m,
                const gr_complex* y,
                const gr_complex* h,
                size_t carriers,
                rows<float> gains,
                rows<uint8_t> on,
                sign_planes signs)
{
    const grid_points<1, 1> points(m);
    for_vectors(y, h, carriers, [=](size_t c, const matched& z) HWY_ATTR {
        const auto score = [&](int axis, floats part, uint8_t* positive) HWY_ATTR {
            ints label;
            const floats gain = points.best_point({ part, part, z.power }, label);
            hn::StoreU(gain, df, gains[axis] + c);
            store_positive(gain, on[axis], c);
            store_positive(part, positive, c);
        };
        score(0, z.re, signs.in_phase);
        score(1, z.im, signs.quadrature);
    });
}

void score_margins(const mode& m,
                   const gr_complex* y,
                   const gr_complex* h,
                   size_t carriers,
                   float* gains,
                   float* margins,
                   size_t stride)
{
    with_points(m, [=](const auto points) HWY_ATTR {
        for_vectors(y, h, carriers, [=](size_t c, const matched& z) HWY_ATTR {
            floats margin[max_point_bits];
            hn::StoreU(tame(points.bit_margins(z, margin)), df, gains + c);
            for (int b = 0; b < points.bits; ++b)
                hn::StoreU(tame(margin[b]), df, margins + b * stride + c);
        });
    });
}

void mark_positive(float* gains, const float* rivals, size_t carriers, uint8_t* on)
{
    for (size_t c = 0; c < carriers; c += lanes) {
        floats gain = hn::LoadU(df, gains + c);
        if (rivals) {
            gain = hn::Sub(gain, hn::LoadU(df, rivals + c));
            hn::StoreU(gain, df, gains + c);
        }
        store_positive(gain, on, c);
    }
}

} // namespace gr::ofdm_im::HWY_NAMESPACE
HWY_AFTER_NAMESPACE();

#if HWY_ONCE
namespace gr::ofdm_im {

HWY_EXPORT(score_points);
HWY_EXPORT(score_planes);
HWY_EXPORT(score_axes);
HWY_EXPORT(score_margins);
HWY_EXPORT(mark_positive);

void score_points(const mode& m,
                  const gr_complex* y,
                  const gr_complex* h,
                  size_t carriers,
                  float* gains,
                  std::int32_t* labels)
{
    HWY_DYNAMIC_DISPATCH(score_points)(m, y, h, carriers, gains, labels);
}

void score_planes(const mode& m,
                  const gr_complex* y,
                  const gr_complex* h,
                  size_t carriers,
                  float* gains,
                  uint8_t* on,
                  rows<uint8_t> planes)
{
    HWY_DYNAMIC_DISPATCH(score_planes)(m, y, h, carriers, gains, on, planes);
}

void score_axes(const mode& m,
                const gr_complex* y,
                const gr_complex* h,
                size_t carriers,
                rows<float> gains,
                rows<uint8_t> on,
                sign_planes signs)
{
    HWY_DYNAMIC_DISPATCH(score_axes)(m, y, h, carriers, gains, on, signs);
}

void score_margins(const mode& m,
                   const gr_complex* y,
                   const gr_complex* h,
                   size_t carriers,
                   float* gains,
                   float* margins,
                   size_t stride)
{
    HWY_DYNAMIC_DISPATCH(score_margins)(m, y, h, carriers, gains, margins, stride);
}

void mark_positive(float* gains, const float* rivals, size_t carriers, uint8_t* on)
{
    HWY_DYNAMIC_DISPATCH(mark_positive)(gains, rivals, carriers, on);
}

} // namespace gr::ofdm_im
#endif
