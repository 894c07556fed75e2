// SPDX-License-Identifier: GPL-3.0-or-later
#include "modem/search/pattern_detector.h"

#include "index/binomial.h"
#include "index/selectors.h"
#include "modem/kernels/best_carriers.h"
#include "modem/parts/engine.h"
#include "support/scratch.h"

#include <algorithm>
#include <cmath>
#include <numeric>

namespace gr::ofdm_im {
namespace {

float bounded(float gain)
{
    return std::abs(gain) <= max_soft ? gain : gain > 0 ? max_soft : -max_soft;
}

//! The carriers that a pattern leaves off, best first.
class spare_carriers
{
public:
    struct spare {
        float gain;
        int carrier;
        bool operator<(const spare& other) const { return gain < other.gain; }
    };

    spare_carriers(const float* gains, const word* pattern, int n)
        : d_heap(n), d_end(d_heap)
    {
        for (int first = 0; first < n; first += 64) {
            const word off = ~pattern[first / 64] & low_bits(n - first);
            for_each_bit(&off, 1, [&](int c) {
                *d_end++ = { bounded(gains[first + c]), first + c };
            });
        }
        std::make_heap(d_heap.data(), d_end);
    }

    //! The best one below carrier \p c, or null. \p c must not grow from call to call.
    const spare* best_below(int c)
    {
        while (d_end > d_heap && d_heap[0].carrier >= c)
            drop_best();
        return d_end > d_heap ? d_heap.data() : nullptr;
    }

    void drop_best() { std::pop_heap(d_heap.data(), d_end--); }

private:
    scratch<spare> d_heap;
    spare* d_end;
};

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
}

void pattern_detector::detect(const float* gains,
                              const uint8_t* on,
                              size_t count,
                              word* patterns) const
{
    const int n = d_selector->n(), k = d_selector->k();
    const size_t words = d_selector->words();
    take_best_of_each(gains, on, n, k, count, patterns);
    if (d_table) {
        for (size_t s = 0; s < count; ++s)
            if (!d_table->find(patterns + s * words) &&
                !try_next_best(gains + s * n, patterns + s * words))
                search_table(gains + s * n, patterns + s * words);
    } else if (!d_last.empty()) {
        const word top = d_last.back();
        for (size_t s = 0; s < count; ++s, patterns += words)
            if (patterns[words - 1] >= top &&
                mpn_cmp(as_limbs(patterns), as_limbs(d_last.data()), words) > 0)
                search_ordered(gains + s * n, patterns);
    }
}

// A legal pattern follows the last one from the top, until it turns off a carrier that
// the last one has on. Below that turn it is free. So make the best pattern follow the
// last one, carrier by carrier, and price each turn on the way. A carrier that goes off
// is always best replaced by the best spare one below it.
void pattern_detector::search_ordered(const float* gains, word* pattern) const
{
    spare_carriers spares(gains, pattern, d_selector->n());
    scratch<int> moves(2 * d_selector->n()); // the carriers flipped so far
    int move_count = 0, kept_moves = 0, turn = -1, turn_to = -1;
    double cost = 0, least_cost = INFINITY;
    const auto move = [&](int from, int to) {
        flip_bit(pattern, moves[move_count++] = from);
        flip_bit(pattern, moves[move_count++] = to);
    };

    for (int c = d_selector->n() - 1; cost < least_cost; --c) {
        // The pattern has turned by itself, or is the last one: no later turn is cheaper.
        if (c < 0 || (test_bit(d_last.data(), c) && !test_bit(pattern, c)))
            return;
        const auto* spare = test_bit(pattern, c) ? spares.best_below(c) : nullptr;
        if (!spare)
            continue;
        const double moved = cost + (double(bounded(gains[c])) - spare->gain);
        if (!test_bit(d_last.data(), c)) {
            cost = moved;
            move(c, spare->carrier);
            spares.drop_best();
        } else if (moved < least_cost) {
            least_cost = moved;
            kept_moves = move_count;
            turn = c;
            turn_to = spare->carrier;
        }
    }
    while (move_count > kept_moves)
        flip_bit(pattern, moves[--move_count]);
    move(turn, turn_to);
}

// Most tables hold half of all patterns or more, so one of the next best is soon in it.
// With the carriers in order of gain, every pattern comes from the first k in one way:
// move the last of them down, place by place, then the one before it, and so on.
bool pattern_detector::try_next_best(const float* gains, word* pattern) const
{
    const int n = d_selector->n(), k = d_selector->k();
    const size_t tries = d_table->rows() / 16;
    if (n > 64 || tries < 4)
        return false;
    int order[64];
    std::iota(order, order + n, 0);
    std::sort(order, order + n, [&](int a, int b) {
        return bounded(gains[a]) > bounded(gains[b]);
    });

    struct candidate {
        double cost;
        word pattern;
        int from, at; //!< the first and the present place of the carrier that moved last
        bool operator<(const candidate& other) const { return cost > other.cost; }
    };
    scratch<candidate> heap(tries + 2);
    candidate* end = heap;
    *end++ = { 0, 0, k - 1, k - 1 };
    for (int j = 0; j < k; ++j)
        flip_bit(&heap[0].pattern, order[j]);
    for (size_t t = 0; t < tries && end > heap; ++t) {
        std::pop_heap(heap.data(), end--);
        const candidate best = *end;
        if (d_table->find(&best.pattern)) {
            *pattern = best.pattern;
            return true;
        }
        const auto move = [&](int from, int at) {
            if (at < 0 || at + 1 == n || test_bit(&best.pattern, order[at + 1]))
                return;
            const int off = order[at], on = order[at + 1];
            *end++ = { best.cost + (double(bounded(gains[off])) - bounded(gains[on])),
                       best.pattern ^ word(1) << off ^ word(1) << on,
                       from,
                       at + 1 };
            std::push_heap(heap.data(), end);
        };
        move(best.from, best.at);
        move(best.from - 1, best.from - 1);
    }
    return false;
}

void pattern_detector::search_table(const float* gains, word* pattern) const
{
    double best = -INFINITY;
    for (size_t r = 0; r < d_table->rows(); ++r) {
        double sum = 0;
        for_each_bit(
            d_table->row(r), d_table->words(), [&](int c) { sum += bounded(gains[c]); });
        if (sum > best) {
            best = sum;
            std::copy_n(d_table->row(r), d_table->words(), pattern);
        }
    }
}

} // namespace gr::ofdm_im
