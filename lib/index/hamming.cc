// SPDX-License-Identifier: GPL-3.0-or-later
// The "hamming" selector: the combinadic patterns, relabelled so that neighbours (one
// active carrier moved) differ in few bits. The search uses integers and a fixed seed,
// and its constants fix the mapping.

#include "index/selectors.h"
#include "index/table.h"

#include <array>
#include <numeric>
#include <random>

namespace gr::ofdm_im {
namespace {

constexpr int max_bits = 10;

//! Labels of patterns, and the sum of the label distances between neighbours.
class labelling
{
public:
    explicit labelling(const std::vector<word>& patterns)
        : d_patterns(patterns), d_neighbours(patterns.size()), d_ones(patterns.size()),
          d_labels(patterns.size())
    {
        for (size_t a = 0; a < patterns.size(); ++a)
            for (size_t b = 0; b < patterns.size(); ++b)
                if (adjacent(a, b))
                    d_neighbours[a].push_back(b);
        for (size_t a = 0; a < patterns.size(); ++a)
            relabel(a, a);
    }

    const std::vector<word>& labels() const { return d_labels; }
    int degree(size_t a) const { return d_neighbours[a].size(); }

    //! How much the sum grows if a and b trade labels.
    int swap_cost(size_t a, size_t b) const
    {
        const word differ = d_labels[a] ^ d_labels[b];
        int cost = adjacent(a, b) ? 2 * popcount(differ) : 0;
        for_each_bit(&differ, 1, [&](int bit) {
            const int to_one =
                degree(a) - 2 * d_ones[a][bit] - (degree(b) - 2 * d_ones[b][bit]);
            cost += d_labels[a] >> bit & 1 ? -to_one : to_one;
        });
        return cost;
    }

    void swap(size_t a, size_t b)
    {
        const word label = d_labels[a];
        relabel(a, d_labels[b]);
        relabel(b, label);
    }

private:
    bool adjacent(size_t a, size_t b) const
    {
        return popcount(d_patterns[a] ^ d_patterns[b]) == 2;
    }

    void relabel(size_t a, word label)
    {
        const word differ = d_labels[a] ^ label;
        for_each_bit(&differ, 1, [&](int bit) {
            for (const size_t other : d_neighbours[a])
                d_ones[other][bit] += label >> bit & 1 ? 1 : -1;
        });
        d_labels[a] = label;
    }

    const std::vector<word>& d_patterns;
    std::vector<std::vector<size_t>> d_neighbours;
    std::vector<std::array<int, max_bits>> d_ones; //!< neighbours with each label bit set
    std::vector<word> d_labels;
};

} // namespace

selector::sptr make_hamming(int n, int k)
{
    const std::vector<word> patterns = patterns_to_rearrange("hamming", n, k, max_bits);
    const size_t rows = patterns.size();
    labelling current(patterns);
    std::vector<word> best = current.labels();
    long cost = 0, best_cost = 0;

    // Threshold accepting: take every swap that costs less than a falling threshold.
    std::mt19937 random(1);
    constexpr int rounds = 64;
    for (int round = rounds - 1; round >= 0; --round) {
        const int threshold = current.degree(0) * round / rounds;
        for (size_t attempt = 0; attempt < 64 * rows; ++attempt) {
            const size_t a = random() % rows;
            const size_t b = random() % rows;
            const int change = current.swap_cost(a, b);
            if (change <= threshold) {
                current.swap(a, b);
                cost += change;
            }
        }
        if (cost < best_cost) {
            best_cost = cost;
            best = current.labels();
        }
    }

    std::vector<word> table(rows);
    for (size_t a = 0; a < rows; ++a)
        table[best[a]] = patterns[a];
    return std::make_shared<table_selector>(n, k, std::move(table));
}

} // namespace gr::ofdm_im
