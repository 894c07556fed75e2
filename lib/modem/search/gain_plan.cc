// SPDX-License-Identifier: GPL-3.0-or-later
#include "modem/search/gain_plan.h"

#include "modem/parts/projections.h"
#include "support/bits.h"

#include <cmath>
#include <map>

namespace gr::ofdm_im {
namespace {

using term_list = std::vector<gain_plan::term>;

term_list terms_of(const gr_complex* x, int n, bool coupled)
{
    term_list terms;
    const auto add = [&](int row, float weight) {
        if (weight != 0)
            terms.push_back({ row, weight });
    };
    for (int a = 0; a < n; ++a) {
        add(projections::own(a), 2 * x[a].real());
        add(projections::own(a) + 1, 2 * x[a].imag());
        add(projections::own(a) + 2, -std::norm(x[a]));
        for (int b = 0; coupled && x[a] != 0.0f && b < a; ++b) {
            const gr_complex product = std::conj(x[a]) * x[b];
            add(projections::cross(n, a, b), -2 * product.real());
            add(projections::cross(n, a, b) + 1, 2 * product.imag());
        }
    }
    return terms;
}

//! By Moebius's inversion, from the terms of each code to those of each coefficient.
std::vector<term_list>
coefficients(const std::vector<term_list>& codes, size_t square, int square_bits)
{
    const size_t size = codes.size() >> square_bits;
    std::map<int, std::vector<double>> rows;
    float largest = 0;
    for (size_t j = 0; j < size; ++j)
        for (const auto [row, weight] : codes[square | j << square_bits]) {
            rows.try_emplace(row, size).first->second[j] = weight;
            largest = std::max(largest, std::abs(weight));
        }
    std::vector<term_list> found(size);
    for (auto& [row, weights] : rows) {
        for (size_t bit = 1; bit < size; bit *= 2)
            for (size_t j = bit; j < size; j = (j + 1) | bit)
                weights[j] -= weights[j ^ bit];
        // The rounding errors of the codewords add up in a coefficient.
        for (size_t j = 0; j < size; ++j)
            if (std::abs(weights[j]) > 5e-7 * std::sqrt(1 << popcount(j)) * largest)
                found[j].push_back({ row, float(weights[j]) });
    }
    return found;
}

void lay_out(const std::vector<term_list>& codes, gain_plan& plan)
{
    std::vector<std::vector<term_list>> squares;
    for (size_t square = 0; square < size_t(1) << plan.square_bits(); ++square)
        squares.push_back(plan.side_bits ? coefficients(codes, square, plan.square_bits())
                                         : std::vector(1, codes[square]));
    plan.sums = 0;
    plan.sum_of.clear();
    for (size_t j = 0; j < squares[0].size(); ++j) {
        const auto has_terms = [&](const auto& square) { return !square[j].empty(); };
        const bool used =
            j == 0 || std::any_of(squares.begin(), squares.end(), has_terms);
        plan.sum_of.push_back(used ? ++plan.sums : 0);
    }
    plan.terms.clear();
    plan.ends.clear();
    for (const auto& square : squares)
        for (size_t j = 0; j < square.size(); ++j)
            if (plan.sum_of[j]) {
                plan.terms.insert(plan.terms.end(), square[j].begin(), square[j].end());
                plan.ends.push_back(plan.terms.size());
            }
}

//! In vector operations.
size_t cost(const gain_plan& plan)
{
    return plan.terms.size() + 3 * plan.ends.size() +
           (size_t(plan.side_bits) << plan.bits);
}

} // namespace

gain_plan::gain_plan(const point_list& codewords, int n, int bits, bool coupled)
    : bits(bits)
{
    std::vector<term_list> codes;
    for (size_t code = 0; code < size_t(1) << bits; ++code)
        codes.push_back(terms_of(&codewords[code * n], n, coupled));
    lay_out(codes, *this);
    gain_plan larger = *this;
    for (larger.side_bits = 2; larger.side_bits <= std::min(max_side_bits, bits / 2);
         ++larger.side_bits) {
        lay_out(codes, larger);
        if (cost(larger) >= cost(*this))
            break;
        *this = larger;
    }
}

} // namespace gr::ofdm_im
