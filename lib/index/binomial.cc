// SPDX-License-Identifier: GPL-3.0-or-later
#include "index/binomial.h"

#include <cmath>

namespace gr::ofdm_im {

int binomial_bits(int n, int k, int numerator, int denominator)
{
    if (std::max({ n, numerator, denominator }) <= tabled_n + 1) {
        static const std::vector<double> log2_factorials = [] {
            std::vector<double> logs;
            for (int j = 0; j <= tabled_n + 1; ++j)
                logs.push_back(std::lgamma(j + 1.0) / M_LN2);
            return logs;
        }();
        const auto log2_of = [&](int j) {
            return log2_factorials[j] - log2_factorials[j - 1];
        };
        const double bits = log2_factorials[n] - log2_factorials[k] -
                            log2_factorials[n - k] + log2_of(numerator) -
                            log2_of(denominator);
        // That is right to 1e-10, which settles all but a near miss of a whole number.
        if (const int whole = bits; bits - whole > 1e-6 && bits - whole < 1 - 1e-6)
            return whole;
    }
    return floor_log2(mpz_class(binomial(n, k) * numerator / denominator));
}

} // namespace gr::ofdm_im
