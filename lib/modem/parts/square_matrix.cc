// SPDX-License-Identifier: GPL-3.0-or-later
#include "modem/parts/square_matrix.h"

#include <algorithm>

#undef HWY_TARGET_INCLUDE
#define HWY_TARGET_INCLUDE "modem/parts/square_matrix.cc"
#include <hwy/foreach_target.h>
#include "support/lanes-inl.h"

HWY_BEFORE_NAMESPACE();
namespace gr::ofdm_im::HWY_NAMESPACE {

void sum_columns(
    const float* columns, size_t size, const float* in, size_t count, float* out)
{
    const size_t stride = whole_vectors(size);
    const float* const end = out + count * size;
    for (; out < end; in += size, out += size)
        for (size_t row = 0; row < size; row += lanes) {
            const auto add = [&](size_t c, floats sum) HWY_ATTR {
                return hn::MulAdd(
                    hn::Set(df, in[c]), hn::LoadU(df, columns + c * stride + row), sum);
            };
            floats even = hn::Zero(df), odd = size % 2 ? add(size - 1, even) : even;
            for (size_t c = 0; c + 1 < size; c += 2) {
                even = add(c, even);
                odd = add(c + 1, odd);
            }
            // What a store writes past this product, the next one overwrites.
            if (HWY_LIKELY(size_t(end - out) >= row + lanes)) {
                hn::StoreU(hn::Add(even, odd), df, out + row);
            } else {
                float last[lanes];
                hn::StoreU(hn::Add(even, odd), df, last);
                std::copy_n(last, std::min(lanes, size - row), out + row);
            }
        }
}

} // namespace gr::ofdm_im::HWY_NAMESPACE
HWY_AFTER_NAMESPACE();

#if HWY_ONCE
namespace gr::ofdm_im {

HWY_EXPORT(sum_columns);

square_matrix square_matrix::real(int n, const std::function<float(int, int)>& entry)
{
    square_matrix matrix;
    matrix.d_size = n;
    matrix.d_columns.resize(n * whole_vectors(n));
    for (int column = 0; column < n; ++column)
        for (int row = 0; row < n; ++row)
            matrix.d_columns[column * whole_vectors(n) + row] = entry(row, column);
    return matrix;
}

square_matrix square_matrix::complex(int n,
                                     const std::function<gr_complex(int, int)>& entry)
{
    return real(2 * n, [&](int row, int column) {
        const gr_complex z =
            entry(row / 2, column / 2) * (column % 2 ? gr_complex(0, 1) : 1);
        return row % 2 ? z.imag() : z.real();
    });
}

void square_matrix::multiply(const float* in, size_t count, float* out) const
{
    HWY_DYNAMIC_DISPATCH(sum_columns)(d_columns.data(), d_size, in, count, out);
}

} // namespace gr::ofdm_im
#endif
