// SPDX-License-Identifier: GPL-3.0-or-later
#include "code/ldpc/ldpc_code.h"

#include "support/scratch.h"

#include <algorithm>
#include <cmath>
#include <cstring>
#include <sstream>
#include <string>

namespace gr::ofdm_im {
namespace {

constexpr int max_trapped_checks = 6;
//! Finding a better scale takes as long as so many, and counts as them.
constexpr int rescaling_iterations = 15;

//! sum[i] ^= bits[(i + shift) % z]
void add_turned(const uint8_t* bits, int shift, int z, uint8_t* sum)
{
    for (int i = 0; i < z - shift; ++i)
        sum[i] ^= bits[i + shift];
    for (int i = 0; i < shift; ++i)
        sum[z - shift + i] ^= bits[i];
}

//! Adds to each check's sum its bits in the columns \p from to before \p to.
void add_columns(
    const ldpc_code& code, const uint8_t* codeword, int from, int to, uint8_t* sums)
{
    int j = 0;
    for (const int end : code.row_ends) {
        for (; j < end; ++j)
            if (const ldpc_code::edge& e = code.edges[j];
                from <= e.column && e.column < to)
                add_turned(codeword + e.column * code.z, e.shift, code.z, sums);
        sums += code.z;
    }
}

int failed_checks(const ldpc_code& code, const uint8_t* codeword)
{
    uint8_t sums[ldpc_code::max_length / 2] = {};
    add_columns(code, codeword, 0, ldpc_code::columns, sums);
    return std::count(sums, sums + code.parity_bits(), 1);
}

} // namespace

ldpc_code::ldpc_code(int length, const char* base) : z(length / columns)
{
    std::istringstream entries(base);
    int column = 0;
    for (std::string entry; entries >> entry; column = (column + 1) % columns) {
        if (entry != "-") {
            last_edges[column] = edges.size();
            edges.push_back({ column, std::stoi(entry), 0, 0, 0 });
        }
        if (column == columns - 1)
            row_ends.push_back(edges.size());
    }
    std::vector<int> before(last_edges, last_edges + columns);
    for (size_t j = 0; j < edges.size(); ++j) {
        edge& e = edges[j];
        e.previous = before[e.column];
        e.turn = (e.shift - edges[e.previous].shift + z) % z;
        e.settled = (e.shift - edges[last_edges[e.column]].shift + z) % z;
        before[e.column] = j;
    }
}

// The sum of all rows leaves the first parity column alone. With that known, each row
// gives the next column from the one before.
void ldpc_code::encode(uint8_t* codeword) const
{
    const int rows = row_ends.size(), first_parity = columns - rows;
    uint8_t* parity = codeword + systematic_bits();
    uint8_t sums[max_length / 2] = {};
    add_columns(*this, codeword, 0, first_parity, sums);
    std::fill_n(parity, parity_bits(), 0);
    for (int row = 0; row < rows; ++row)
        add_turned(sums + row * z, 0, z, parity);
    add_columns(*this, codeword, first_parity, first_parity + 1, sums);
    for (int row = 0; row + 1 < rows; ++row) {
        std::copy_n(sums + row * z, z, parity + (row + 1) * z);
        add_turned(sums + row * z, 0, z, sums + (row + 1) * z);
    }
}

bool ldpc_code::is_near_miss(const uint8_t* codeword) const
{
    return failed_checks(*this, codeword) <= max_trapped_checks;
}

void ldpc_code::decode(const float* soft,
                       size_t count,
                       uint8_t* codewords,
                       outcome* results,
                       int iterations) const
{
    scratch<level> levels(most_at_once * max_length);
    uint8_t bits[most_at_once * max_length];
    for (size_t first = 0; first < count; first += at_once()) {
        const int here = std::min<size_t>(count - first, at_once());
        for (int j = 0; j < here; ++j)
            quantise(soft + j * length(), length(), levels + j * max_length);
        first_try(levels, here, bits, results, iterations);
        for (int j = 0; j < here; ++j, ++results, soft += length()) {
            *results = try_again(*results, soft, bits + j * max_length, iterations);
            codewords = std::copy_n(bits + j * max_length, length(), codewords);
        }
    }
}

// Values too small for the decoder's steps pass as the codeword of zeros.
bool ldpc_code::is_settled(outcome first, const uint8_t* codeword) const
{
    return first.valid && std::memchr(codeword, 1, length());
}

ldpc_code::outcome ldpc_code::try_again(outcome result,
                                        const float* soft,
                                        uint8_t* codeword,
                                        int iterations,
                                        int in_all) const
{
    if (is_settled(result, codeword) ||
        in_all - result.iterations < 2 * rescaling_iterations)
        return result;
    const auto try_at = [&](float scale) {
        scratch<level> levels(length());
        quantise(soft, length(), levels, scale);
        outcome next;
        first_try(
            levels, 1, codeword, &next, std::min(iterations, in_all - result.iterations));
        result = { next.valid, result.iterations + next.iterations };
    };
    const float scale = better_scale(soft);
    if (scale != 1) {
        result.iterations += rescaling_iterations;
        try_at(scale);
    }
    // A few wrong bits can hold each other in place once the beliefs saturate, which
    // makes the error floor. At half the scale the rest of the code has room to outvote
    // them.
    if (!result.valid && iterations == max_iterations && result.iterations < in_all &&
        is_near_miss(codeword))
        try_at(scale / 2);
    return result;
}

// Near its threshold a code sees about as many values below 2 as it has parity bits.
// Punctured bits, at 0, and shortened ones, at infinity, say nothing of the scale.
float ldpc_code::better_scale(const float* soft) const
{
    const auto below = [&](float limit) { return count_below(soft, length(), limit); };
    const int count = below(HUGE_VALF), rank = count * parity_bits() / length();
    if (count == 0 || (below(1.5f) <= rank && rank < below(8)))
        return 1;
    scratch<float> sizes(length());
    std::transform(
        soft, soft + length(), sizes.data(), [](float v) { return std::abs(v); });
    std::partition(sizes.data(), sizes + length(), [](float size) {
        return size > 0 && size < HUGE_VALF;
    });
    std::nth_element(sizes.data(), sizes + rank, sizes + count);
    return std::min(2.5f / sizes[rank], 1e37f);
}

} // namespace gr::ofdm_im
