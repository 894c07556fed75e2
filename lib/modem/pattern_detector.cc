// SPDX-License-Identifier: GPL-3.0-or-later
#include "modem/pattern_detector.h"

#include "index/selectors.h"
#include "modem/engine.h"
#include "support/scratch.h"

#include <gmp.h>

#include <algorithm>
#include <cmath>
#include <numeric>

namespace gr::ofdm_im {
namespace {

//! Sets in \p pattern the \p count carriers of highest gain below carrier \p end.
void add_best(const float* gains, int end, int count, word* pattern)
{
    scratch<int> order(end);
    std::iota(order.data(), order + end, 0);
    std::nth_element(order.data(), order + count, order + end, [&](int a, int b) {
        return gains[a] > gains[b] || (gains[a] == gains[b] && a < b);
    });
    for (int j = 0; j < count; ++j)
        flip_bit(pattern, order[j]);
}

} // namespace

pattern_detector::pattern_detector(selector::sptr patterns)
    : d_selector(std::move(patterns)),
      d_table(dynamic_cast<const table_selector*>(d_selector.get()))
{
    if (!dynamic_cast<const ordered_selector*>(d_selector.get()))
        return;
    std::vector<word> value(d_selector->words());
    for (int bit = 0; bit < d_selector->index_bits(); ++bit)
        flip_bit(value.data(), bit);
    d_last.resize(value.size());
    make_linear(d_selector->n(), d_selector->k())->unrank(value.data(), d_last.data());
    for_each_bit(
        d_last.data(), d_last.size(), [&](int c) { d_last_carriers.push_back(c); });
}

word pattern_detector::limit() const
{
    if (d_selector->k() == d_selector->n() || (d_last.empty() && !d_table))
        return ~word(0);
    return d_table ? 0 : d_last.back() + (d_last.size() == 1);
}

void pattern_detector::settle(float* gains, word* pattern) const
{
    const int n = d_selector->n();
    if (d_selector->k() == n) {
        std::fill_n(pattern, d_selector->words(), 0);
        return complement(pattern, n, pattern);
    }
    for (int c = 0; c < n; ++c)
        gains[c] = std::abs(gains[c]) <= max_soft ? gains[c]
                   : gains[c] > 0                 ? max_soft
                                                  : -max_soft;
    take_best_k(gains, pattern);
    if (d_table && !d_table->find(pattern))
        search_table(gains, pattern);
    if (!d_last.empty() && mpn_cmp(pattern, d_last.data(), d_last.size()) > 0)
        search_ordered(gains, pattern);
}

void pattern_detector::take_best_k(const float* gains, word* pattern) const
{
    const int n = d_selector->n();
    const size_t words = d_selector->words();
    int surplus = int(mpn_popcount(pattern, words)) - d_selector->k();
    if (std::abs(surplus) > 8) {
        std::fill_n(pattern, words, 0);
        return add_best(gains, n, d_selector->k(), pattern);
    }
    // Nearly right: drop the weakest carriers, or add the strongest.
    const float sign = surplus > 0 ? -1 : 1;
    if (surplus < 0)
        complement(pattern, n, pattern);
    for (int left = std::abs(surplus); left > 0; --left) {
        int chosen = 0;
        float best = -INFINITY;
        for_each_bit(pattern, words, [&](int c) {
            chosen = sign * gains[c] > best ? c : chosen;
            best = std::max(best, sign * gains[c]);
        });
        flip_bit(pattern, chosen);
    }
    if (surplus < 0)
        complement(pattern, n, pattern);
}

// Let c1 < ... < ck be the last legal pattern. Every other one keeps c(i+1) ... ck and
// takes any i carriers below ci, for some i. Two heaps keep the best i as i grows.
void pattern_detector::search_ordered(const float* gains, word* pattern) const
{
    const int k = d_selector->k();
    scratch<float> taken(k + 1), spare(d_selector->n());
    int taken_count = 0, spare_count = 0, seen = 0, best_i = 0;
    double lead = 0, best_lead = 0; // over the last legal pattern

    const auto promote = [&] {
        std::pop_heap(spare.data(), spare + spare_count--);
        lead += taken[taken_count++] = spare[spare_count];
        std::push_heap(taken.data(), taken + taken_count, std::greater<>());
    };
    for (int i = 1; i <= k; ++i) {
        const int end = d_last_carriers[i - 1];
        lead -= gains[end];
        for (; seen < end; ++seen) {
            float gain = gains[seen];
            if (taken_count > 0 && gain > taken[0]) {
                lead += double(gain) - taken[0];
                std::pop_heap(taken.data(), taken + taken_count, std::greater<>());
                std::swap(gain, taken[taken_count - 1]);
                std::push_heap(taken.data(), taken + taken_count, std::greater<>());
            }
            spare[spare_count++] = gain;
            std::push_heap(spare.data(), spare + spare_count);
        }
        while (taken_count < i && spare_count > 0)
            promote();
        if (taken_count == i && lead > best_lead) {
            best_lead = lead;
            best_i = i;
        }
    }

    std::fill_n(pattern, d_last.size(), 0);
    for (int i = best_i; i < k; ++i)
        flip_bit(pattern, d_last_carriers[i]);
    if (best_i > 0)
        add_best(gains, d_last_carriers[best_i - 1], best_i, pattern);
}

void pattern_detector::search_table(const float* gains, word* pattern) const
{
    double best = -INFINITY;
    for (size_t r = 0; r < d_table->rows(); ++r) {
        double sum = 0;
        for_each_bit(d_table->row(r), d_table->words(), [&](int c) { sum += gains[c]; });
        if (sum > best) {
            best = sum;
            std::copy_n(d_table->row(r), d_table->words(), pattern);
        }
    }
}

} // namespace gr::ofdm_im
