// SPDX-License-Identifier: GPL-3.0-or-later
// The kernels of kernels.h that turn bits into samples.

#include "modem/kernels.h"

#include <algorithm>

#undef HWY_TARGET_INCLUDE
#define HWY_TARGET_INCLUDE "modem/map_kernels.cc"
#include <hwy/foreach_target.h>
#include "support/lanes-inl.h"

HWY_BEFORE_NAMESPACE();
namespace gr::ofdm_im::HWY_NAMESPACE {

void reverse_words(word* words, size_t count)
{
    // The compiler vectorises this for each target.
    for (size_t w = 0; w < count; ++w)
        words[w] = reverse_bits(words[w]);
}

void read_values(const layout& shape,
                 const uint8_t* bytes,
                 size_t position,
                 size_t count,
                 word* values)
{
    const size_t words = shape.words, bits = shape.bits;
    const int whole = shape.index_bits / 64, top = shape.index_bits % 64;
    if (words == 1) {
        for (size_t s = 0; s < count; ++s)
            values[s] = peek64(bytes, position + s * bits) << 1 << (63 - top);
    } else {
        std::fill_n(values, count * words, 0);
        for (size_t s = 0; s < count; ++s, position += bits) {
            values[s * words + whole] = peek64(bytes, position) << 1 << (63 - top);
            for (int w = 0; w < whole; ++w)
                values[s * words + whole - 1 - w] =
                    peek64(bytes, position + top + 64 * w);
        }
    }
    reverse_words(values, count * words);
}

namespace {

HWY_INLINE auto lane_mask(word bits)
{
    return hn::LoadMaskBits(df, reinterpret_cast<const uint8_t*>(&bits));
}

//! Writes up to 32 carriers, rounded up to whole vectors. Returns the bits it used.
template <int Axes>
HWY_INLINE int
write_32(std::uint32_t pattern, word symbol_bits, floats level, int carriers, float* out)
{
    const word used = deposit(pattern, 0x5555555555555555) * (Axes == 2 ? 3 : 1);
    const word positive = deposit(symbol_bits, used);
#pragma GCC unroll 8
    for (size_t j = 0; j < 64; j += lanes) {
        if (j >= size_t(2 * carriers))
            break;
        const floats value =
            hn::IfThenElse(lane_mask(positive >> j), level, hn::Neg(level));
        hn::StoreU(hn::IfThenElseZero(lane_mask(used >> j), value), df, out + j);
    }
    return popcount(used);
}

template <int Axes>
void write_signs(const layout shape,
                 float amplitude,
                 const uint8_t* bytes,
                 size_t position,
                 const word* patterns,
                 size_t count,
                 gr_complex* out)
{
    const floats level = hn::Set(df, amplitude);
    const gr_complex* const end = out + count * shape.n;
    for (size_t s = 0; s < count; ++s, patterns += shape.words, position += shape.bits) {
        size_t at = position + shape.index_bits;
        for (int c = 0; c < shape.n; c += 32) {
            const int carriers = std::min(32, shape.n - c);
            const std::uint32_t pattern = patterns[c / 64] >> (c % 64);
            const word symbol_bits = Axes == 2 ? peek64(bytes, at) : peek57(bytes, at);
            // What a store writes past this subblock, the next one overwrites.
            if (HWY_LIKELY(end - out >= 32)) {
                at += write_32<Axes>(
                    pattern, symbol_bits, level, carriers, reinterpret_cast<float*>(out));
            } else {
                float last[64];
                at += write_32<Axes>(pattern, symbol_bits, level, 32, last);
                std::copy_n(last, 2 * carriers, reinterpret_cast<float*>(out));
            }
            out += carriers;
        }
    }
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

void write_sign_samples(const layout& shape,
                        const mode& m,
                        const uint8_t* bytes,
                        size_t position,
                        const word* patterns,
                        size_t count,
                        gr_complex* out)
{
    (m.sign_axes == 2
         ? write_signs<2>
         : write_signs<1>)(shape, m.amplitude, bytes, position, patterns, count, out);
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

HWY_EXPORT(reverse_words);
HWY_EXPORT(read_values);
HWY_EXPORT(write_sign_samples);
HWY_EXPORT(copy_subblocks);

void reverse_words(word* words, size_t count)
{
    HWY_DYNAMIC_DISPATCH(reverse_words)(words, count);
}

void read_values(const layout& shape,
                 const uint8_t* bytes,
                 size_t position,
                 size_t count,
                 word* values)
{
    HWY_DYNAMIC_DISPATCH(read_values)(shape, bytes, position, count, values);
}

void write_sign_samples(const layout& shape,
                        const mode& m,
                        const uint8_t* bytes,
                        size_t position,
                        const word* patterns,
                        size_t count,
                        gr_complex* out)
{
    HWY_DYNAMIC_DISPATCH(write_sign_samples)
    (shape, m, bytes, position, patterns, count, out);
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
