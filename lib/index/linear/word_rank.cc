// SPDX-License-Identifier: GPL-3.0-or-later
#include "index/linear/word_rank.h"

namespace gr::ofdm_im {
namespace {

constexpr int piece_bits = 6, pieces = divide_up(64, piece_bits);
constexpr size_t row = 1 << piece_bits;

//! Piece p has a row for each number of active carriers below it.
constexpr size_t first_row(int p) { return piece_bits * p * (p - 1) / 2 + p; }

struct term_table {
    term_table()
    {
        constexpr int carriers = pieces * piece_bits;
        word choose[carriers][carriers + 1] = {};
        for (int c = 0; c < carriers; ++c)
            for (int i = 0; i <= c; ++i)
                choose[c][i] = i == 0 ? 1 : choose[c - 1][i - 1] + choose[c - 1][i];
        for (word on = 1; on < row; ++on) {
            const int top = floor_log2(on), active = popcount(on);
            rows_on[on] = active * row;
            for (int p = 0; p < pieces; ++p)
                for (int below = 0; below <= piece_bits * p; ++below) {
                    word* const sum = sums + (first_row(p) + below) * row;
                    sum[on] =
                        sum[on ^ 1 << top] + choose[piece_bits * p + top][below + active];
                }
        }
    }

    word sums[first_row(pieces) * row] = {};
    size_t
        rows_on[row] = {}; //!< how far a piece's active carriers move the next one's row
};

} // namespace

void rank_words(const word* patterns, word* values, size_t count, int n)
{
    static const term_table table;
    for (size_t s = 0; s < count; ++s) {
        word rest = patterns[s], value = 0;
        const word* sums = table.sums;
#pragma GCC unroll 11
        for (int p = 0; p < pieces; ++p, rest >>= piece_bits) {
            // Pieces past n are empty, so skipping them is only for speed.
            if (p % 4 == 0 && p * piece_bits >= n)
                break;
            value += sums[first_row(p) * row + rest % row];
            sums += table.rows_on[rest % row];
        }
        values[s] = value;
    }
}

} // namespace gr::ofdm_im
