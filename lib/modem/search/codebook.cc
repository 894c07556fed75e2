// SPDX-License-Identifier: GPL-3.0-or-later
#include "modem/search/codebook.h"

#include <algorithm>
#include <cmath>

#undef HWY_TARGET_INCLUDE
#define HWY_TARGET_INCLUDE "modem/search/codebook.cc"
#include <hwy/foreach_target.h>
#include "modem/kernels/score-inl.h"

HWY_BEFORE_NAMESPACE();
namespace gr::ofdm_im::HWY_NAMESPACE {
namespace {

//! Calls visit(code, gains) for each codeword in turn, on \p Width vectors of columns.
template <int Width, class Visit>
HWY_INLINE void for_gains(const codebook& book, const float* first_row, Visit visit)
{
    const codebook::term* const terms = book.terms.data();
    for (size_t code = 0, t = 0; code < book.ends.size(); ++code) {
        floats gains[Width];
        for (int v = 0; v < Width; ++v)
            gains[v] = hn::Zero(df);
        for (const size_t end = book.ends[code]; t < end; ++t) {
            const float* row = first_row + terms[t].row * projections::columns;
            const floats weight = hn::Set(df, terms[t].weight);
            for (int v = 0; v < Width; ++v)
                gains[v] = hn::MulAdd(weight, hn::Load(df, row + v * lanes), gains[v]);
        }
        visit(code, gains);
    }
}

template <int Width>
void hard(const codebook& book, const float* first_row, std::int32_t* codes)
{
    floats best[Width];
    ints chosen[Width];
    for (int v = 0; v < Width; ++v) {
        best[v] = hn::Set(df, -INFINITY);
        chosen[v] = hn::Zero(di);
    }
    for_gains<Width>(book, first_row, [&](size_t code, const floats* gains) HWY_ATTR {
        for (int v = 0; v < Width; ++v) {
            const auto better = hn::Gt(gains[v], best[v]);
            chosen[v] = hn::IfThenElse(
                hn::RebindMask(di, better), hn::Set(di, int(code)), chosen[v]);
            best[v] = hn::IfThenElse(better, gains[v], best[v]);
        }
    });
    for (int v = 0; v < Width; ++v)
        hn::StoreU(chosen[v], di, codes + v * lanes);
}

// Codes that differ below bit b only come in a run. The best of a run is known when it
// ends, and passes up to bit b + 1, so a codeword costs two steps on average.
template <int Width>
void soft(const codebook& book, const float* first_row, float scale, float* first_bit)
{
    floats best[max_codebook_bits][2][Width], waiting[max_codebook_bits][Width];
    for (int b = 0; b < book.bits; ++b)
        for (int v = 0; v < Width; ++v)
            best[b][0][v] = best[b][1][v] = waiting[b][v] = hn::Set(df, -INFINITY);
    for_gains<Width>(book, first_row, [&](size_t code, floats* run) HWY_ATTR {
        int b = 0;
        for (; code >> b & 1; ++b)
            for (int v = 0; v < Width; ++v) {
                best[b][1][v] = hn::Max(best[b][1][v], run[v]);
                run[v] = hn::Max(run[v], waiting[b][v]);
            }
        for (int v = 0; v < Width && b < book.bits; ++v) {
            best[b][0][v] = hn::Max(best[b][0][v], run[v]);
            waiting[b][v] = run[v];
        }
    });
    for (int b = 0; b < book.bits; ++b)
        for (int v = 0; v < Width; ++v)
            hn::StoreU(
                tame(hn::Mul(hn::Sub(best[b][1][v], best[b][0][v]), hn::Set(df, scale))),
                df,
                first_bit + b * projections::columns + v * lanes);
}

// Four vectors share each term's loads. One symbol's subblocks often fill only two.
static_assert(projections::columns % (4 * lanes) == 0);

} // namespace

void nearest_codes(const codebook& book,
                   const projections& seen,
                   size_t count,
                   std::int32_t* codes)
{
    for (size_t s = 0; s < count; s += 4 * lanes)
        (count - s > 2 * lanes ? hard<4> : hard<2>)(book, seen.row(0) + s, codes + s);
}

//! Writes a row of columns for each bit.
void soft_rows(
    const codebook& book, const projections& seen, size_t count, float scale, float* rows)
{
    for (size_t s = 0; s < count; s += 4 * lanes)
        (count - s > 2 * lanes ? soft<4>
                               : soft<2>)(book, seen.row(0) + s, scale, rows + s);
}

} // namespace gr::ofdm_im::HWY_NAMESPACE
HWY_AFTER_NAMESPACE();

#if HWY_ONCE
namespace gr::ofdm_im {

HWY_EXPORT(nearest_codes);
HWY_EXPORT(soft_rows);

point_list list_codewords(int n, int bits, const subblock_mapper& map)
{
    const size_t codes = size_t(1) << bits;
    point_list codewords(codes * n);
    scratch<uint8_t> bytes(divide_up(codes * bits, 8));
    {
        bit_writer out(bytes, 0);
        for (size_t code = 0; code < codes; ++code)
            out.put(code, bits);
    }
    map(bytes, codes, codewords.data());
    return codewords;
}

codebook::codebook(int n, int bits, bool coupled, const subblock_mapper& map) : bits(bits)
{
    const point_list codewords = list_codewords(n, bits, map);
    const auto add = [&](int row, float weight) {
        if (weight != 0)
            terms.push_back({ row, weight });
    };
    for (size_t code = 0; code < size_t(1) << bits; ++code) {
        const gr_complex* x = &codewords[code * n];
        for (int a = 0; a < n; ++a) {
            add(projections::own(a), 2 * x[a].real());
            add(projections::own(a) + 1, 2 * x[a].imag());
            add(projections::own(a) + 2, -std::norm(x[a]));
            for (int b = 0; coupled && x[a] != 0.0f && b < a; ++b) {
                const gr_complex product = std::conj(x[a]) * x[b];
                add(projections::cross(n, a, b), -2 * product.real());
                add(projections::cross(n, a, b) + 1, 2 * product.imag());
            }
        }
        ends.push_back(terms.size());
    }
}

void codebook::demap(const projections& seen, size_t count, bit_writer& out) const
{
    std::int32_t codes[projections::columns];
    HWY_DYNAMIC_DISPATCH(nearest_codes)(*this, seen, count, codes);
    size_t s = 0;
    const auto pair = [&](size_t j) {
        return word(codes[j]) | word(codes[j + 1]) << bits;
    };
    for (; s + 4 <= count; s += 4)
        out.put(pair(s) | pair(s + 2) << 2 * bits, 4 * bits);
    for (; s < count; ++s)
        out.put(codes[s], bits);
}

void codebook::llr(const projections& seen, size_t count, float scale, float* out) const
{
    float rows[max_codebook_bits * projections::columns];
    HWY_DYNAMIC_DISPATCH(soft_rows)(*this, seen, count, scale, rows);
    for (size_t s = 0; s < count; ++s)
        for (int b = 0; b < bits; ++b)
            *out++ = rows[b * projections::columns + s];
}

} // namespace gr::ofdm_im
#endif
