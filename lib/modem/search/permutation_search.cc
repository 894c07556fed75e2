// SPDX-License-Identifier: GPL-3.0-or-later
#include "modem/search/permutation_search.h"

#include "support/scratch.h"

#include <algorithm>
#include <cmath>
#include <utility>

namespace gr::ofdm_im {
namespace {

//! The search takes this many subblocks at once, in loops that compilers vectorise.
constexpr size_t together = 8;
using floats = std::array<float, together>;
using gain_table =
    std::array<std::array<floats, max_modes>, max_modes>; // [carrier][mode]

float usable(float gain) { return std::abs(gain) <= max_soft ? gain : 0; }

//! The best permutation, legal or not, in n^3 steps: the Hungarian method. Each carrier
//! in turn takes a mode, by the cheapest chain of moves that frees one.
void assign(rows<float> gains, int n, int* order)
{
    double price[max_modes] = {}; // at which every owner has its best bargain
    const auto bargain = [&](int c, int m) { return usable(gains[m][c]) - price[m]; };
    int owner[max_modes];
    std::fill_n(owner, n, -1);
    for (int newcomer = 0; newcomer < n; ++newcomer) {
        double loss[max_modes], lost = 0; // by the best chain that ends at each mode
        int taker[max_modes] = {}, m = 0;
        std::fill_n(loss, n, INFINITY);
        word open = low_bits(n);
        for (int c = newcomer; c >= 0; c = owner[m]) {
            const double given_up = c == newcomer ? 0 : lost + bargain(c, m);
            lost = INFINITY;
            for_each_bit(&open, 1, [&](int next) {
                if (const double total = given_up - bargain(c, next); total < loss[next])
                    loss[next] = total, taker[next] = c;
                if (loss[next] < lost)
                    lost = loss[next], m = next;
            });
            open ^= word(1) << m;
        }
        const word passed = ~open & low_bits(n);
        for_each_bit(&passed, 1, [&](int each) { price[each] += lost - loss[each]; });
        for (int c = -1; c != newcomer; std::swap(order[c], m))
            owner[m] = c = taker[m];
    }
}

// Every legal permutation but the last follows the last one up to some carrier, takes
// a lower mode there, and is free from then on.
void trace(const gain_table& gain,
           const floats* best,
           int n,
           const permutation& last,
           size_t s,
           int* order)
{
    struct choice {
        float sum;
        int mode;
    };
    const auto best_mode = [&](int c, word allowed, word unused) {
        choice found{ -INFINITY, 0 };
        for_each_bit(&allowed, 1, [&](int m) {
            const float sum = gain[c][m][s] + best[unused ^ word(1) << m][s];
            found.mode += (m - found.mode) & -int(sum > found.sum);
            found.sum = std::max(found.sum, sum);
        });
        return found;
    };

    float prefix = 0, top = -INFINITY;
    word unused = low_bits(n), rest = 0;
    cell turn{};
    for (int c = 0; c < n; ++c) {
        const choice lower =
            best_mode(c, unused & low_bits(last[c] + (c == n - 1)), unused);
        if (prefix + lower.sum > top) {
            top = prefix + lower.sum;
            turn = { c, lower.mode };
            rest = unused ^ word(1) << lower.mode;
        }
        prefix += gain[c][last[c]][s];
        unused ^= word(1) << last[c];
    }
    std::copy_n(last.data(), turn.carrier, order);
    order[turn.carrier] = turn.mode;
    for (int c = turn.carrier + 1; c < n; ++c) {
        order[c] = best_mode(c, rest, rest).mode;
        rest ^= word(1) << order[c];
    }
}

//! In n 2^n steps.
void search(rows<float> gains,
            int n,
            const permutation& last,
            const size_t* firsts,
            size_t count,
            int* orders)
{
    gain_table gain;
    for (int c = 0; c < n; ++c)
        for (int m = 0; m < n; ++m)
            for (size_t s = 0; s < together; ++s)
                gain[c][m][s] = usable(gains[m][firsts[std::min(s, count - 1)] + c]);

    // For each set of modes, their best sum on the last carriers.
    const word all = low_bits(n);
    scratch<floats> best(all + 1);
    scratch<uint8_t> size(all + 1);
    best[0] = {}, size[0] = 0;
    for (word set = 1; set < all; ++set) {
        size[set] = size[set / 2] + set % 2;
        const auto& row = gain[n - size[set]];
        floats top;
        top.fill(-INFINITY);
        for_each_bit(&set, 1, [&](int m) {
            const floats& rest = best[set ^ word(1) << m];
#pragma omp simd
            for (size_t s = 0; s < together; ++s) {
                const float sum = row[m][s] + rest[s];
                top[s] = top[s] > sum ? top[s] : sum;
            }
        });
        best[set] = top;
    }
    for (size_t s = 0; s < count; ++s)
        trace(gain, best, n, last, s, orders + firsts[s]);
}

} // namespace

void best_legal_permutations(rows<float> gains,
                             int n,
                             const permutation& last,
                             const size_t* firsts,
                             size_t count,
                             int* orders)
{
    size_t waiting[together], here = 0;
    for (size_t j = 0; j < count; ++j) {
        int* const order = orders + firsts[j];
        // Past 8 modes it pays to try first whether the best of all is legal.
        if (n > 8)
            assign({ gains.first + firsts[j], gains.stride }, n, order);
        if (n <= 8 ||
            std::lexicographical_compare(last.data(), last.data() + n, order, order + n))
            waiting[here++] = firsts[j];
        if (here == together || (here > 0 && j + 1 == count))
            search(gains, n, last, waiting, std::exchange(here, 0), orders);
    }
}

} // namespace gr::ofdm_im
