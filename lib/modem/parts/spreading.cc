// SPDX-License-Identifier: GPL-3.0-or-later
#include "modem/parts/spreading.h"

#include "support/bits.h"
#include "support/require.h"

#include <cmath>
#include <complex>

namespace gr::ofdm_im {
namespace {

point_list named_matrix(const std::string& name, int n, int order)
{
    require(name == "hadamard" || name == "rotated" || name == "dft",
            "spread = '",
            name,
            "': must be hadamard, rotated, dft or a unitary matrix");
    require(name == "dft" || is_power_of_two(n),
            "spread = '",
            name,
            "' needs n to be a power of two, and n = ",
            n,
            ": 'dft' takes any n");
    const double size = 1 / std::sqrt(double(n));
    point_list matrix;
    for (int row = 0; row < n; ++row)
        for (int column = 0; column < n; ++column) {
            const double sign = name != "dft" && popcount(row & column) % 2 ? -1 : 1;
            const double turns = name == "dft"       ? -(row * column % n)
                                 : name == "rotated" ? double(column) / order
                                                     : 0;
            matrix.emplace_back(sign * std::polar(size, 2 * M_PI * turns / n));
        }
    return matrix;
}

void check_unitary(const point_list& matrix, int n)
{
    require(matrix.size() == size_t(n) * n,
            "spread has ",
            matrix.size(),
            " entries: must be a matrix of n x n, and n = ",
            n);
    // Wide enough for entries typed with four digits.
    constexpr double tolerance = 1e-3;
    for (int a = 0; a < n; ++a)
        for (int b = 0; b <= a; ++b) {
            gr_complexd product = 0;
            for (int c = 0; c < n; ++c)
                product += gr_complexd(matrix[a * n + c] * std::conj(matrix[b * n + c]));
            if (a == b && !(std::abs(product.real() - 1) <= tolerance))
                refuse("spread is not unitary: row ",
                       a,
                       " has the length ",
                       std::sqrt(product.real()),
                       ", and must have 1");
            if (a != b && std::abs(product) > tolerance)
                refuse(
                    "spread is not unitary: rows ", b, " and ", a, " are not orthogonal");
        }
}

} // namespace

point_list
spreading_matrix(const std::variant<std::string, point_list>& spread, int n, int order)
{
    const std::string* name = std::get_if<std::string>(&spread);
    if (name && name->empty())
        return {};
    require(n <= max_spread_carriers,
            "n = ",
            n,
            ": a spread subblock has at most ",
            max_spread_carriers,
            " carriers");
    if (name)
        return named_matrix(*name, n, order);
    check_unitary(std::get<point_list>(spread), n);
    return std::get<point_list>(spread);
}

} // namespace gr::ofdm_im
