// SPDX-License-Identifier: GPL-3.0-or-later
// In square tiles, with a sample in each 64-bit lane. The last tile of a row or a column
// overlaps the one before.

#include "modem/kernels/transpose.h"

#include <algorithm>

#undef HWY_TARGET_INCLUDE
#define HWY_TARGET_INCLUDE "modem/kernels/transpose.cc"
#include <hwy/foreach_target.h>
#include "support/lanes-inl.h"

HWY_BEFORE_NAMESPACE();
namespace gr::ofdm_im::HWY_NAMESPACE {
namespace {

constexpr int widest = hn::MaxLanes(hn::CappedTag<word, 4>());

template <int Side>
HWY_INLINE void turn_tile(const gr_complex* in,
                          [[maybe_unused]] size_t in_stride,
                          gr_complex* out,
                          [[maybe_unused]] size_t out_stride)
{
    if constexpr (Side == 1) {
        *out = *in;
    } else {
#if HWY_TARGET != HWY_SCALAR
        const hn::CappedTag<word, Side> d;
        const hn::Repartition<float, decltype(d)> as_floats;
        const auto row = [&](int j) HWY_ATTR {
            return hn::BitCast(
                d,
                hn::LoadU(as_floats, reinterpret_cast<const float*>(in + j * in_stride)));
        };
        const auto put = [&](int j, auto column) HWY_ATTR {
            hn::StoreU(hn::BitCast(as_floats, column),
                       as_floats,
                       reinterpret_cast<float*>(out + j * out_stride));
        };
        const auto a = row(0), b = row(1);
        const auto even = hn::InterleaveLower(d, a, b),
                   odd = hn::InterleaveUpper(d, a, b);
        if constexpr (Side == 2) {
            put(0, even);
            put(1, odd);
        } else {
            const auto c = row(2), e = row(3);
            const auto even_below = hn::InterleaveLower(d, c, e),
                       odd_below = hn::InterleaveUpper(d, c, e);
            put(0, hn::ConcatLowerLower(d, even_below, even));
            put(1, hn::ConcatLowerLower(d, odd_below, odd));
            put(2, hn::ConcatUpperUpper(d, even_below, even));
            put(3, hn::ConcatUpperUpper(d, odd_below, odd));
        }
#endif
    }
}

// The same tile of every matrix in turn makes one long loop of what would be short ones.
template <int Side>
void turn_tiles(
    const gr_complex* in, size_t matrices, int rows, int columns, gr_complex* out)
{
    const size_t size = size_t(rows) * columns;
    for (int r = 0; r < rows; r += Side)
        for (int c = 0; c < columns; c += Side) {
            const size_t row = std::min(r, rows - Side),
                         column = std::min(c, columns - Side);
            const gr_complex* from = in + row * columns + column;
            gr_complex* to = out + column * rows + row;
            for (size_t m = 0; m < matrices; ++m, from += size, to += size)
                turn_tile<Side>(from, columns, to, rows);
        }
}

} // namespace

void transpose(
    const gr_complex* in, size_t matrices, int rows, int columns, gr_complex* out)
{
    const int side = std::min(rows, columns);
    const auto turn = side >= 4   ? turn_tiles<widest>
                      : side >= 2 ? turn_tiles<std::min(widest, 2)>
                                  : turn_tiles<1>;
    // So many stay in the first cache.
    const size_t size = size_t(rows) * columns, at_once = divide_up(1024, size);
    for (size_t m = 0; m < matrices; m += at_once)
        turn(in + m * size,
             std::min(at_once, matrices - m),
             rows,
             columns,
             out + m * size);
}

} // namespace gr::ofdm_im::HWY_NAMESPACE
HWY_AFTER_NAMESPACE();

#if HWY_ONCE
namespace gr::ofdm_im {

HWY_EXPORT(transpose);

void transpose(
    const gr_complex* in, size_t matrices, int rows, int columns, gr_complex* out)
{
    HWY_DYNAMIC_DISPATCH(transpose)(in, matrices, rows, columns, out);
}

} // namespace gr::ofdm_im
#endif
