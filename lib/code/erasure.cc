// SPDX-License-Identifier: GPL-3.0-or-later
#include "code/erasure.h"

#include "support/require.h"

#include <isa-l/erasure_code.h>

#include <numeric>

namespace gr::ofdm_im::erasure {
namespace {

using bytes = std::vector<std::uint8_t>;
using symbols = std::vector<std::uint8_t*>;

std::vector<int> first_numbers(int count)
{
    require_range("the count of symbols", count, 1, most_symbols);
    std::vector<int> numbers(count);
    std::iota(numbers.begin(), numbers.end(), 0);
    return numbers;
}

bytes cauchy(const std::vector<int>& rows, const std::vector<int>& columns)
{
    bytes matrix;
    for (const int row : rows)
        for (const int column : columns)
            matrix.push_back(gf_inv((most_symbols + row) ^ column));
    return matrix;
}

// ISA-L takes no constant pointers, but leaves its sources as they are.
symbols at(const std::uint8_t* first, int size, const std::vector<int>& places)
{
    symbols each;
    for (const int place : places)
        each.push_back(const_cast<std::uint8_t*>(first) + std::size_t(place) * size);
    return each;
}

void multiply(bytes matrix, symbols in, int size, symbols out)
{
    bytes tables(32 * matrix.size());
    ec_init_tables(in.size(), out.size(), matrix.data(), tables.data());
    ec_encode_data(size, in.size(), out.size(), tables.data(), in.data(), out.data());
}

} // namespace

void encode(
    const std::uint8_t* originals, int count, int size, int rows, std::uint8_t* repairs)
{
    const std::vector<int> all = first_numbers(count), made = first_numbers(rows);
    multiply(cauchy(made, all), at(originals, size, all), size, at(repairs, size, made));
}

// What the known originals leave of each repair symbol depends on the missing ones alone.
void mend(std::uint8_t* originals,
          int count,
          int size,
          const std::vector<int>& missing,
          std::uint8_t* repairs,
          const std::vector<int>& rows)
{
    const std::vector<int> all = first_numbers(count), used = first_numbers(rows.size());
    require(missing.size() == rows.size(), "each missing symbol needs one of repair");
    for (const int place : missing)
        require_range("a missing symbol", place, 0, count - 1);
    bytes known(rows.size() * size);
    multiply(
        cauchy(rows, all), at(originals, size, all), size, at(known.data(), size, used));
    for (std::size_t j = 0; j < known.size(); ++j)
        repairs[j] ^= known[j];
    bytes matrix = cauchy(rows, missing), inverse(matrix.size());
    require(gf_invert_matrix(matrix.data(), inverse.data(), rows.size()) == 0,
            "a symbol's number comes twice");
    multiply(inverse, at(repairs, size, used), size, at(originals, size, missing));
}

} // namespace gr::ofdm_im::erasure
