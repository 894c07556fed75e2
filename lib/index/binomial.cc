// SPDX-License-Identifier: GPL-3.0-or-later
#include "index/binomial.h"

#include <cmath>

namespace gr::ofdm_im {

int binomial_bits(int n, int k, int numerator, int denominator)
{
    if (n <= tabled_n) {
        static const std::vector<double> log2_factorials = [] {
            std::vector<double> logs;
            for (int j = 0; j <= tabled_n; ++j)
                logs.push_back(std::lgamma(j + 1.0) / M_LN2);
            return logs;
        }();
        const double bits = log2_factorials[n] - log2_factorials[k] -
                            log2_factorials[n - k] +
                            std::log2(double(numerator) / denominator);
        // That is right to 1e-10, which settles all but a near miss of a whole number.
        if (std::abs(bits - std::round(bits)) > 1e-6)
            return int(bits);
    }
    return floor_log2(mpz_class(binomial(n, k) * numerator / denominator));
}

} // namespace gr::ofdm_im
