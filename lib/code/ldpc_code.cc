// SPDX-License-Identifier: GPL-3.0-or-later
#include "code/ldpc_code.h"

#include "code/ldpc_kernels.h"
#include "support/scratch.h"

#include <algorithm>
#include <cmath>
#include <cstring>
#include <sstream>
#include <string>

namespace gr::ofdm_im {
namespace {

//! sum[i] ^= bits[(i + shift) % z]
void add_turned(const uint8_t* bits, int shift, int z, uint8_t* sum)
{
    for (int i = 0; i < z - shift; ++i)
        sum[i] ^= bits[i + shift];
    for (int i = 0; i < shift; ++i)
        sum[z - shift + i] ^= bits[i];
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
    const auto add_columns = [&](int from, int to) {
        for (int row = 0, j = 0; row < rows; ++row)
            for (; j < row_ends[row]; ++j)
                if (const edge& e = edges[j]; from <= e.column && e.column < to)
                    add_turned(codeword + e.column * z, e.shift, z, sums + row * z);
    };
    add_columns(0, first_parity);
    std::fill_n(parity, parity_bits(), 0);
    for (int row = 0; row < rows; ++row)
        add_turned(sums + row * z, 0, z, parity);
    add_columns(first_parity, first_parity + 1);
    for (int row = 0; row + 1 < rows; ++row) {
        std::copy_n(sums + row * z, z, parity + (row + 1) * z);
        add_turned(sums + row * z, 0, z, sums + (row + 1) * z);
    }
}

ldpc_code::outcome
ldpc_code::decode(const float* soft, uint8_t* codeword, int iterations) const
{
    const outcome first = decode_layers(*this, soft, 1, iterations, codeword);
    // Values too small for the decoder's steps pass as the codeword of zeros.
    if (first.valid && std::memchr(codeword, 1, length()))
        return first;
    const float scale = better_scale(soft);
    return scale == 1 ? first : decode_layers(*this, soft, scale, iterations, codeword);
}

// Near its threshold a code sees about as many values below 2 as it has parity bits.
// Punctured bits, at 0, and shortened ones, at infinity, say nothing of the scale.
float ldpc_code::better_scale(const float* soft) const
{
    const auto counts = [](float size) { return (size > 0) & (size < HUGE_VALF); };
    int count = 0, small = 0, moderate = 0;
    for (int j = 0, n = length(); j < n; ++j) {
        const float size = std::abs(soft[j]);
        count += counts(size);
        small += counts(size) & (size < 1.5f);
        moderate += counts(size) & (size < 8);
    }
    const int rank = count * parity_bits() / length();
    if (count == 0 || (small <= rank && rank < moderate))
        return 1;
    scratch<float> sizes(length());
    std::transform(
        soft, soft + length(), sizes.data(), [](float v) { return std::abs(v); });
    std::partition(sizes.data(), sizes + length(), counts);
    std::nth_element(sizes.data(), sizes + rank, sizes + count);
    return std::min(2.5f / sizes[rank], 1e37f);
}

} // namespace gr::ofdm_im
