// SPDX-License-Identifier: GPL-3.0-or-later
// Multiple-mode subblocks. Value X is permutation number X in lexicographic order, and
// carrier c takes its entry c.

#include "modem/kernels.h"
#include "support/require.h"
#include "support/scratch.h"

#include <algorithm>
#include <array>
#include <cmath>

namespace gr::ofdm_im {
namespace {

using permutation = std::array<int, max_modes>;
using gain_table = std::array<std::array<float, max_modes>, max_modes>; // [carrier][mode]

word factorial(int n) { return n < 2 ? 1 : n * factorial(n - 1); }

permutation unrank(word value, int n)
{
    permutation order{};
    // Build from the last carrier, making room among the later entries for each digit.
    for (int c = n - 1; c >= 0; --c) {
        order[c] = value % (n - c);
        value /= n - c;
        for (int later = c + 1; later < n; ++later)
            order[later] += order[later] >= order[c];
    }
    return order;
}

word rank(const permutation& order, int n)
{
    word value = 0;
    for (int c = 0; c < n; ++c)
        value = value * (n - c) + std::count_if(order.data() + c,
                                                order.data() + n,
                                                [&](int m) { return m < order[c]; });
    return value;
}

class permutation_engine : public engine
{
public:
    permutation_engine(int n, int index_bits, const std::vector<mode>& modes)
        : engine(n, index_bits, index_bits + n * modes[0].bits, modes),
          d_last(unrank(low_bits(index_bits), n))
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
                unrank(reverse_bits(peek57(bytes, position), index_bits), n);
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
        const size_t stride = padded(count);
        scratch<float> gains(n * stride);
        scratch<std::int32_t> labels(n * stride);
        for (int m = 0; m < n; ++m)
            score_points(
                modes[m], y, h, count * n, gains + m * stride, labels + m * stride);

        bit_writer out(bytes, position);
        for (size_t first = 0; first < count * n; first += n) {
            gain_table table;
            for (int c = 0; c < n; ++c)
                for (int m = 0; m < n; ++m) {
                    const float gain = gains[m * stride + first + c];
                    table[c][m] = std::abs(gain) <= max_soft ? gain : 0;
                }
            const permutation order = detect(table);
            out.put(reverse_bits(rank(order, n), index_bits), index_bits);
            for (int c = 0; c < n; ++c)
                out.put(labels[order[c] * stride + first + c], modes[0].bits);
        }
    }

    void llr(const gr_complex*, const gr_complex*, size_t, float, float*) const override
    {
        refuse("n = ", n, ": soft bits of a multiple-mode scheme need n of 8 or less");
    }

    std::vector<cell> arrangement(word value) const override
    {
        const permutation order = unrank(value, n);
        std::vector<cell> cells;
        for (int c = 0; c < n; ++c)
            cells.push_back({ c, order[c] });
        return cells;
    }

private:
    permutation detect(const gain_table& gain) const
    {
        permutation order{};
        word used = 0;
        for (int c = 0; c < n; ++c) {
            order[c] =
                std::max_element(gain[c].data(), gain[c].data() + n) - gain[c].data();
            used |= word(1) << order[c];
        }
        return used == low_bits(n) && order <= d_last ? order : search(gain);
    }

    // Exact, in n 2^n steps. Every legal permutation but the last follows the last one up
    // to some carrier, takes a lower mode there, and is free from then on.
    permutation search(const gain_table& gain) const
    {
        // For a set of modes on the last carriers: their best sum, and which goes first.
        const word all = low_bits(n);
        scratch<double> best(all + 1);
        scratch<uint8_t> head(all + 1), size(all + 1);
        best[0] = size[0] = 0;
        for (word set = 1; set < all; ++set) {
            size[set] = size[set / 2] + set % 2;
            const auto& row = gain[n - size[set]];
            double top = -INFINITY;
            int choice = 0;
            for_each_bit(&set, 1, [&](int m) {
                const double sum = row[m] + best[set ^ word(1) << m];
                choice = sum > top ? m : choice;
                top = std::max(top, sum);
            });
            best[set] = top;
            head[set] = choice;
        }

        double prefix = 0, top = -INFINITY;
        word unused = all, rest = 0;
        cell turn{};
        for (int c = 0; c < n; ++c) {
            const word lower = unused & low_bits(d_last[c] + (c == n - 1));
            for_each_bit(&lower, 1, [&](int m) {
                const word others = unused ^ word(1) << m;
                if (const double sum = prefix + gain[c][m] + best[others]; sum > top) {
                    top = sum;
                    turn = { c, m };
                    rest = others;
                }
            });
            prefix += gain[c][d_last[c]];
            unused ^= word(1) << d_last[c];
        }
        permutation order = d_last;
        order[turn.carrier] = turn.mode;
        for (int c = turn.carrier + 1; c < n; ++c) {
            order[c] = head[rest];
            rest ^= word(1) << order[c];
        }
        return order;
    }

    permutation d_last; //!< the last legal permutation
};

} // namespace

engine::sptr make_permutation_engine(std::vector<mode> modes)
{
    const int n = modes.size();
    return std::make_shared<permutation_engine>(n, floor_log2(factorial(n)), modes);
}

} // namespace gr::ofdm_im
