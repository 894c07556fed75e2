// SPDX-License-Identifier: GPL-3.0-or-later
// The kernels of kernels.h that turn samples into scores and bits.

#include "modem/kernels.h"

#include <algorithm>
#include <array>

#undef HWY_TARGET_INCLUDE
#define HWY_TARGET_INCLUDE "modem/detect_kernels.cc"
#include <hwy/foreach_target.h>
#include "modem/score-inl.h"

HWY_BEFORE_NAMESPACE();
namespace gr::ofdm_im::HWY_NAMESPACE {
namespace {

HWY_INLINE matched load_matched(const gr_complex* y, const gr_complex* h, size_t at)
{
    return h ? match(load(y + at), load(h + at)) : match(load(y + at));
}

//! Calls work(first carrier, matched) for each vector, padding the last one with zeros.
template <class Work>
HWY_INLINE void
for_vectors(const gr_complex* y, const gr_complex* h, size_t carriers, Work work)
{
    size_t c = 0;
    for (; c + lanes <= carriers; c += lanes)
        work(c, load_matched(y, h, c));
    if (c < carriers) {
        gr_complex last_y[lanes] = {}, last_h[lanes] = {};
        std::copy(y + c, y + carriers, last_y);
        if (h)
            std::copy(h + c, h + carriers, last_h);
        work(c, load_matched(last_y, h ? last_h : nullptr, 0));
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

template <int Axes>
void points_of(const mode& m,
               const gr_complex* y,
               const gr_complex* h,
               size_t carriers,
               float* gains,
               std::int32_t* labels)
{
    for_vectors(y, h, carriers, [&](size_t c, const matched& z) HWY_ATTR {
        ints label;
        hn::StoreU(best_point<Axes>(m, z, label), df, gains + c);
        hn::StoreU(label, di, labels + c);
    });
}

template <int Axes>
void signs_of(float amplitude,
              const gr_complex* y,
              const gr_complex* h,
              size_t carriers,
              float* gains,
              uint8_t* on,
              uint8_t* in_phase,
              uint8_t* quadrature)
{
    for_vectors(y, h, carriers, [=](size_t c, const matched& z) HWY_ATTR {
        const floats gain = sign_gain<Axes>(amplitude, z);
        hn::StoreU(gain, df, gains + c);
        store_positive(gain, on, c);
        store_positive(z.re, in_phase, c);
        if (Axes == 2)
            store_positive(z.im, quadrature, c);
    });
}

template <int Axes>
void margins_of(const mode& m,
                const gr_complex* y,
                const gr_complex* h,
                size_t carriers,
                float* gains,
                float* margins,
                size_t stride)
{
    for_vectors(y, h, carriers, [&](size_t c, const matched& z) HWY_ATTR {
        floats margin[max_point_bits];
        hn::StoreU(tame(bit_margins<Axes>(m, z, margin)), df, gains + c);
        for (int b = 0; b < (Axes ? Axes : m.bits); ++b)
            hn::StoreU(tame(margin[b]), df, margins + b * stride + c);
    });
}

template <int Axes, bool OneWord>
void bits_of(const layout shape,
             const word* reversed,
             const word* patterns,
             const uint8_t* in_phase,
             const uint8_t* quadrature,
             size_t count,
             uint8_t* bytes,
             size_t position)
{
    constexpr word even = 0x5555555555555555;
    const size_t words = OneWord ? 1 : shape.words;
    bit_writer out(bytes, position);
    for (size_t s = 0; s < count; ++s) {
        put_value(out,
                  reversed + s * words,
                  OneWord ? shape.index_bits % 64 : shape.index_bits);
        for (size_t w = 0; w < words; ++w) {
            const word pattern = patterns[s * words + w];
            const size_t at = s * shape.n + 64 * w;
            const int active = popcount(pattern);
            const word i = extract(peek64(in_phase, at), pattern);
            if (Axes == 1) {
                out.put(i, active);
                continue;
            }
            const word q = extract(peek64(quadrature, at), pattern);
            out.put(deposit(i, even) | deposit(q, ~even), 2 * std::min(active, 32));
            if (active > 32)
                out.put(deposit(i >> 32, even) | deposit(q >> 32, ~even),
                        2 * active - 64);
        }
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
    constexpr std::array by_axes{ &points_of<0>, &points_of<1>, &points_of<2> };
    by_axes[m.sign_axes](m, y, h, carriers, gains, labels);
}

void score_signs(const mode& m,
                 const gr_complex* y,
                 const gr_complex* h,
                 size_t carriers,
                 float* gains,
                 uint8_t* on,
                 uint8_t* in_phase,
                 uint8_t* quadrature)
{
    (m.sign_axes == 2
         ? signs_of<2>
         : signs_of<1>)(m.amplitude, y, h, carriers, gains, on, in_phase, quadrature);
}

void score_margins(const mode& m,
                   const gr_complex* y,
                   const gr_complex* h,
                   size_t carriers,
                   float* gains,
                   float* margins,
                   size_t stride)
{
    constexpr std::array by_axes{ &margins_of<0>, &margins_of<1>, &margins_of<2> };
    by_axes[m.sign_axes](m, y, h, carriers, gains, margins, stride);
}

void mark_positive(const float* gains, size_t carriers, uint8_t* on)
{
    for (size_t c = 0; c < carriers; c += lanes)
        store_positive(hn::LoadU(df, gains + c), on, c);
}

size_t cut_patterns(const layout& shape,
                    const uint8_t* on,
                    size_t count,
                    word limit,
                    word* patterns,
                    std::uint32_t* doubtful)
{
    const size_t n = shape.n, words = shape.words;
    const int k = shape.k;
    const word top_mask = low_bits(n - 64 * (words - 1));
    size_t doubts = 0;
    for (size_t s = 0; s < count; ++s) {
        int active = 0;
        size_t at = s * n;
        for (size_t w = 1; w < words; ++w, at += 64)
            active += popcount(*patterns++ = peek64(on, at));
        const word top = *patterns++ = peek64(on, at) & top_mask;
        if (HWY_UNLIKELY(active + popcount(top) != k || top >= limit))
            doubtful[doubts++] = s;
    }
    return doubts;
}

void write_sign_bits(const layout& shape,
                     int axes,
                     const word* reversed,
                     const word* patterns,
                     const uint8_t* in_phase,
                     const uint8_t* quadrature,
                     size_t count,
                     uint8_t* bytes,
                     size_t position)
{
    const auto write = shape.words == 1
                           ? (axes == 2 ? bits_of<2, true> : bits_of<1, true>)
                           : (axes == 2 ? bits_of<2, false> : bits_of<1, false>);
    write(shape, reversed, patterns, in_phase, quadrature, count, bytes, position);
}

} // namespace gr::ofdm_im::HWY_NAMESPACE
HWY_AFTER_NAMESPACE();

#if HWY_ONCE
namespace gr::ofdm_im {

HWY_EXPORT(score_points);
HWY_EXPORT(score_signs);
HWY_EXPORT(score_margins);
HWY_EXPORT(mark_positive);
HWY_EXPORT(cut_patterns);
HWY_EXPORT(write_sign_bits);

void score_points(const mode& m,
                  const gr_complex* y,
                  const gr_complex* h,
                  size_t carriers,
                  float* gains,
                  std::int32_t* labels)
{
    HWY_DYNAMIC_DISPATCH(score_points)(m, y, h, carriers, gains, labels);
}

void score_signs(const mode& m,
                 const gr_complex* y,
                 const gr_complex* h,
                 size_t carriers,
                 float* gains,
                 uint8_t* on,
                 uint8_t* in_phase,
                 uint8_t* quadrature)
{
    HWY_DYNAMIC_DISPATCH(score_signs)(m, y, h, carriers, gains, on, in_phase, quadrature);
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

void mark_positive(const float* gains, size_t carriers, uint8_t* on)
{
    HWY_DYNAMIC_DISPATCH(mark_positive)(gains, carriers, on);
}

size_t cut_patterns(const layout& shape,
                    const uint8_t* on,
                    size_t count,
                    word limit,
                    word* patterns,
                    std::uint32_t* doubtful)
{
    return HWY_DYNAMIC_DISPATCH(cut_patterns)(
        shape, on, count, limit, patterns, doubtful);
}

void write_sign_bits(const layout& shape,
                     int axes,
                     const word* reversed,
                     const word* patterns,
                     const uint8_t* in_phase,
                     const uint8_t* quadrature,
                     size_t count,
                     uint8_t* bytes,
                     size_t position)
{
    HWY_DYNAMIC_DISPATCH(write_sign_bits)
    (shape, axes, reversed, patterns, in_phase, quadrature, count, bytes, position);
}

} // namespace gr::ofdm_im
#endif
