// SPDX-License-Identifier: GPL-3.0-or-later
// Multiple-mode subblocks. Value X is permutation number X in lexicographic order, and
// carrier c takes its entry c.

#include "modem/search/permutation_search.h"
#include "support/require.h"
#include "support/scratch.h"

#include <algorithm>

namespace gr::ofdm_im {
namespace {

using wide = unsigned __int128;

constexpr word every_mode = 0xFEDCBA9876543210; // four bits each

word factorial(int n) { return n < 2 ? 1 : n * factorial(n - 1); }

//! \p unit is 2^128 / n!. The digits of a fraction come by multiplication.
permutation unrank(word value, int n, wide unit)
{
    permutation order{};
    word fraction = (value * unit + unit / 2) >> 64, unused = every_mode;
    for (int c = 0; c < n; ++c) {
        const int place = 4 * multiply_high(fraction, n - c);
        fraction *= n - c;
        order[c] = unused >> place & 15;
        unused ^= (unused ^ unused >> 4) >> place << place;
    }
    return order;
}

word rank(const int* order, int n)
{
    word value = 0, unused_below = every_mode;
    for (int c = 0; c < n; ++c) {
        value = value * (n - c) + (unused_below >> 4 * order[c] & 15);
        unused_below -= word(0x1111111111111110) << 4 * order[c];
    }
    return value;
}

class permutation_engine : public engine
{
public:
    permutation_engine(int n, int index_bits, const std::vector<mode>& modes)
        : engine(n, index_bits, index_bits + n * modes[0].bits, modes),
          d_unit(~wide(0) / factorial(n)), d_last(unrank(low_bits(index_bits), n, d_unit))
    {
    }

    void map(const uint8_t* bytes,
             size_t position,
             size_t count,
             gr_complex* out) const override
    {
        const int point_bits = modes[0].bits;
        for (size_t s = 0; s < count; ++s) {
            const permutation order =
                unrank(reverse_bits(peek57(bytes, position), index_bits), n, d_unit);
            position += index_bits;
            for (int c = 0; c < n; ++c, position += point_bits)
                *out++ = modes[order[c]]
                             .points[peek57(bytes, position) & low_bits(point_bits)];
        }
    }

    void demap(const gr_complex* y,
               const gr_complex* h,
               size_t count,
               uint8_t* bytes,
               size_t position) const override
    {
        const size_t stride = padded(count) + 16;
        scratch<float> gain_memory(n * stride);
        scratch<std::int32_t> labels(n * stride);
        const rows<float> gains{ gain_memory, stride };
        for (int m = 0; m < n; ++m)
            score_points(modes[m], y, h, count * n, gains[m], labels + m * stride);
        scratch<int> orders(count * n);
        detect(gains, count, orders);

        const int point_bits = modes[0].bits;
        bit_writer out(bytes, position);
        for (size_t first = 0; first < count * n; first += n) {
            out.put(reverse_bits(rank(orders + first, n), index_bits), index_bits);
            for (size_t c = first; c < first + n; ++c)
                out.put(labels[orders[c] * stride + c], point_bits);
        }
    }

    void llr(const gr_complex*, const gr_complex*, size_t, float, float*) const override
    {
        refuse("n = ", n, ": soft bits of a multiple-mode scheme need n of 8 or less");
    }

    std::vector<cell> arrangement(word value) const override
    {
        const permutation order = unrank(value, n, d_unit);
        std::vector<cell> cells;
        for (int c = 0; c < n; ++c)
            cells.push_back({ c, order[c] });
        return cells;
    }

private:
    //! Gives each carrier its best mode, and searches where that is no legal permutation.
    void detect(rows<float> gains, size_t count, int* orders) const
    {
        const size_t carriers = count * n;
        scratch<float> top(carriers);
        std::copy_n(gains[0], carriers, top.data());
        std::fill_n(orders, carriers, 0);
        for (int m = 1; m < n; ++m) {
            const float* const gain = gains[m];
#pragma omp simd
            for (size_t c = 0; c < carriers; ++c) {
                orders[c] += (m - orders[c]) & -int(gain[c] > top[c]);
                top[c] = gain[c] > top[c] ? gain[c] : top[c];
            }
        }

        scratch<size_t> doubtful(count); // their first carriers
        size_t doubts = 0;
        for (size_t first = 0; first < carriers; first += n) {
            word used = 0;
            for (int c = 0; c < n; ++c)
                used |= word(1) << orders[first + c];
            doubtful[doubts] = first;
            doubts += used != low_bits(n) || rank(orders + first, n) >> index_bits;
        }
        best_legal_permutations(gains, n, d_last, doubtful, doubts, orders);
    }

    wide d_unit;
    permutation d_last; //!< the last legal permutation
};

} // namespace

engine::sptr make_permutation_engine(std::vector<mode> modes)
{
    const int n = modes.size();
    return std::make_shared<permutation_engine>(n, floor_log2(factorial(n)), modes);
}

} // namespace gr::ofdm_im
