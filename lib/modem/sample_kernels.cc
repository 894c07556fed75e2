// SPDX-License-Identifier: GPL-3.0-or-later
// The kernels of kernels.h that write samples.

#include "modem/cells.h"
#include "support/simd.h"

#include <algorithm>

#undef HWY_TARGET_INCLUDE
#define HWY_TARGET_INCLUDE "modem/sample_kernels.cc"
#include <hwy/foreach_target.h>
#include "support/lanes-inl.h"

HWY_BEFORE_NAMESPACE();
namespace gr::ofdm_im::HWY_NAMESPACE {
namespace {

//! Which of 32 carriers are positive on each axis.
struct signs_of_32 {
    std::uint32_t in_phase, quadrature;
};

//! Writes up to 32 carriers, rounded up to whole vectors.
template <int Axes>
HWY_INLINE void write_32(std::uint32_t pattern,
                         signs_of_32 signs,
                         floats level,
                         size_t carriers,
                         gr_complex* out)
{
    const hn::ScalableTag<std::uint32_t> du;
    const auto first_bits = hn::Set(du, 1) << hn::Iota(du, 0);
#pragma GCC unroll 4
    for (size_t c = 0; c < 32; c += lanes) {
        if (c >= carriers)
            break;
        const auto is_set = [&](std::uint32_t bits) HWY_ATTR {
            return hn::RebindMask(
                df, hn::TestBit(hn::Set(du, bits), hn::ShiftLeftSame(first_bits, c)));
        };
        const auto axis = [&](std::uint32_t positive) HWY_ATTR {
            return hn::IfThenElseZero(
                is_set(pattern), hn::IfThenElse(is_set(positive), level, hn::Neg(level)));
        };
        store({ axis(signs.in_phase), Axes == 2 ? axis(signs.quadrature) : hn::Zero(df) },
              out + c);
    }
}

//! signs(subblock, first carrier, pattern) is called for each 32 carriers in turn.
template <int Axes, class Signs>
HWY_INLINE void write_signs(const layout shape,
                            float amplitude,
                            const word* patterns,
                            size_t count,
                            gr_complex* out,
                            Signs signs)
{
    const floats level = hn::Set(df, amplitude);
    const size_t n = shape.n;
    const gr_complex* const end = out + count * n;
    for (size_t s = 0; s < count; ++s, patterns += shape.words)
        for (size_t c = 0; c < n; c += 32) {
            const size_t carriers = std::min<size_t>(32, n - c);
            const std::uint32_t pattern = patterns[c / 64] >> (c % 64);
            const signs_of_32 positive = signs(s, c, pattern);
            // What a store writes past this subblock, the next one overwrites.
            if (HWY_LIKELY(end - out >= 32 || carriers % lanes == 0)) {
                write_32<Axes>(pattern, positive, level, carriers, out);
            } else {
                gr_complex last[32];
                write_32<Axes>(pattern, positive, level, carriers, last);
                std::copy_n(last, carriers, out);
            }
            out += carriers;
        }
}

template <int Axes>
void deposit_signs(const layout shape,
                   float amplitude,
                   const word* patterns,
                   const uint8_t* bytes,
                   size_t position,
                   size_t count,
                   gr_complex* out)
{
    constexpr word even = 0x5555555555555555;
    const auto signs = [&](size_t, size_t c, word pattern) HWY_ATTR {
        position += c == 0 ? shape.index_bits : 0;
        const word bits = Axes == 2 ? peek64(bytes, position) : peek57(bytes, position);
        position += Axes * popcount(pattern);
        const auto axis = [&](word mask) HWY_ATTR {
            return std::uint32_t(
                deposit(Axes == 2 ? extract(bits, mask) : bits, pattern));
        };
        return signs_of_32{ axis(even), axis(~even) };
    };
    write_signs<Axes>(shape, amplitude, patterns, count, out, signs);
}

//! place(subblock, mode, cells, next carrier, samples) writes one mode's carriers.
template <class Place>
HWY_INLINE void write_cells(const layout shape,
                            size_t modes,
                            const word* patterns,
                            size_t count,
                            gr_complex* out,
                            Place place)
{
    if (modes == 1 && shape.k < shape.n)
        std::memset(static_cast<void*>(out), 0, count * shape.n * sizeof(gr_complex));
    for (size_t s = 0; s < count; ++s, patterns += shape.words, out += shape.n)
        if (shape.k == shape.n)
            place(s, 0, shape.n, next_of_all(), out);
        else
            for (size_t m = 0; m < modes; ++m)
                place(s, m, cells_of_mode(shape, m), next_in_mask(patterns, m), out);
}

//! As one word: compilers copy a complex number part by part.
HWY_INLINE void copy_point(const gr_complex* from, gr_complex* to)
{
    std::memcpy(static_cast<void*>(to), from, sizeof(gr_complex));
}

//! \p N is n as a constant, or 0.
template <int N>
void copy_rows(const gr_complex* subblocks,
               int any_n,
               int bits,
               const uint8_t* bytes,
               size_t position,
               size_t count,
               gr_complex* out)
{
    const size_t n = N ? N : any_n;
    const word mask = low_bits(bits);
    const auto copy = [&](word code) HWY_ATTR {
        if constexpr (N > 0) {
            const hn::CappedTag<float, 2 * N> d;
            for (size_t j = 0; j < 2 * N; j += hn::Lanes(d))
                hn::StoreU(hn::LoadU(d,
                                     reinterpret_cast<const float*>(subblocks +
                                                                    (code & mask) * N) +
                                         j),
                           d,
                           reinterpret_cast<float*>(out) + j);
        } else {
            std::copy_n(subblocks + (code & mask) * n, n, out);
        }
        out += n;
    };
    for (; count >= 4; count -= 4, position += 4 * bits) {
        word codes = peek57(bytes, position);
#pragma GCC unroll 4
        for (int j = 0; j < 4; ++j, codes >>= bits)
            copy(codes);
    }
    for (; count > 0; --count, position += bits)
        copy(peek57(bytes, position));
}

} // namespace

void write_samples(const layout& shape,
                   const std::vector<mode>& modes,
                   const word* patterns,
                   const uint8_t* bytes,
                   size_t position,
                   size_t count,
                   gr_complex* out)
{
    if (modes.size() == 1 && modes[0].sign_axes && simd::quick_deposit())
        return (modes[0].sign_axes == 2 ? deposit_signs<2>
                                        : deposit_signs<1>)(shape,
                                                            modes[0].amplitude,
                                                            patterns,
                                                            bytes,
                                                            position,
                                                            count,
                                                            out);

    const int index_bits = shape.index_bits;
    const auto place =
        [&](size_t, size_t m, int cells, auto next, gr_complex* to) HWY_ATTR {
            const gr_complex* const points = modes[m].points.data();
            const size_t bits = modes[m].bits;
            const word mask = low_bits(bits);
            size_t at = position + (m == 0 ? index_bits : 0);
            position = at + cells * bits;
            for (; cells >= 4; cells -= 4, at += 4 * bits) {
                word labels = peek57(bytes, at);
#pragma GCC unroll 4
                for (int j = 0; j < 4; ++j, labels >>= bits)
                    copy_point(points + (labels & mask), to + next());
            }
            for (word labels = peek57(bytes, at); cells > 0; --cells, labels >>= bits)
                copy_point(points + (labels & mask), to + next());
        };
    write_cells(shape, modes.size(), patterns, count, out, place);
}

void write_label_samples(const layout& shape,
                         const std::vector<mode>& modes,
                         const word* patterns,
                         rows<std::int32_t> labels,
                         size_t count,
                         gr_complex* out)
{
    const auto place = [&](size_t s, size_t m, int cells, auto next, gr_complex* to)
                           HWY_ATTR {
                               const gr_complex* const points = modes[m].points.data();
                               const std::int32_t* const label = labels[m] + s * shape.n;
                               for (; cells > 0; --cells) {
                                   const size_t c = next();
                                   copy_point(points + label[c], to + c);
                               }
                           };
    write_cells(shape, modes.size(), patterns, count, out, place);
}

void write_sign_samples(const layout& shape,
                        const mode& m,
                        const word* patterns,
                        sign_planes signs,
                        size_t count,
                        gr_complex* out)
{
    const auto read = [signs, n = shape.n](size_t s, size_t c, word) {
        return signs_of_32{ std::uint32_t(peek57(signs.in_phase, s * n + c)),
                            std::uint32_t(peek57(signs.quadrature, s * n + c)) };
    };
    if (m.sign_axes == 2)
        write_signs<2>(shape, m.amplitude, patterns, count, out, read);
    else
        write_signs<1>(shape, m.amplitude, patterns, count, out, read);
}

void copy_subblocks(const gr_complex* subblocks,
                    int n,
                    int bits,
                    const uint8_t* bytes,
                    size_t position,
                    size_t count,
                    gr_complex* out)
{
    const auto copy = n == 2   ? copy_rows<2>
                      : n == 4 ? copy_rows<4>
                      : n == 8 ? copy_rows<8>
                               : copy_rows<0>;
    copy(subblocks, n, bits, bytes, position, count, out);
}

} // namespace gr::ofdm_im::HWY_NAMESPACE
HWY_AFTER_NAMESPACE();

#if HWY_ONCE
namespace gr::ofdm_im {

HWY_EXPORT(write_samples);
HWY_EXPORT(write_label_samples);
HWY_EXPORT(write_sign_samples);
HWY_EXPORT(copy_subblocks);

void write_samples(const layout& shape,
                   const std::vector<mode>& modes,
                   const word* patterns,
                   const uint8_t* bytes,
                   size_t position,
                   size_t count,
                   gr_complex* out)
{
    HWY_DYNAMIC_DISPATCH(write_samples)
    (shape, modes, patterns, bytes, position, count, out);
}

void write_label_samples(const layout& shape,
                         const std::vector<mode>& modes,
                         const word* patterns,
                         rows<std::int32_t> labels,
                         size_t count,
                         gr_complex* out)
{
    HWY_DYNAMIC_DISPATCH(write_label_samples)(shape, modes, patterns, labels, count, out);
}

void write_sign_samples(const layout& shape,
                        const mode& m,
                        const word* patterns,
                        sign_planes signs,
                        size_t count,
                        gr_complex* out)
{
    HWY_DYNAMIC_DISPATCH(write_sign_samples)(shape, m, patterns, signs, count, out);
}

void copy_subblocks(const gr_complex* subblocks,
                    int n,
                    int bits,
                    const uint8_t* bytes,
                    size_t position,
                    size_t count,
                    gr_complex* out)
{
    HWY_DYNAMIC_DISPATCH(copy_subblocks)(subblocks, n, bits, bytes, position, count, out);
}

} // namespace gr::ofdm_im
#endif
