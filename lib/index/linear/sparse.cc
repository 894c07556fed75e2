// SPDX-License-Identifier: GPL-3.0-or-later
// The "linear" selector when few carriers are on, or few are off. The work grows with
// their number, and not with n.

#include "index/binomial.h"
#include "index/linear/kernels.h"
#include "support/scratch.h"

#include <cmath>

namespace gr::ofdm_im {
namespace {

// Complementing a pattern reverses the order: X becomes C(n,k) - 1 - X.
class sparse_selector : public ordered_selector
{
public:
    sparse_selector(int n, int k)
        : ordered_selector(n, k), d_few(std::min(k, n - k)), d_last(binomial(n, k) - 1),
          d_log_factorial(d_few + 1)
    {
        for (int i = 1; i <= d_few; ++i)
            d_log_factorial[i] = d_log_factorial[i - 1] + std::log2(i);
    }

    void unrank(const word* value, word* pattern) const override
    {
        static thread_local mpz_class x, b;
        from_words(value, words(), x);
        if (d_few != k())
            x = d_last - x;
        std::fill_n(pattern, words(), 0);
        for (int i = d_few, c = n(); i > 0; --i) {
            c = x == 0 ? i - 1 : std::clamp(bound(x, i), i, c - 1);
            mpz_bin_uiui(b.get_mpz_t(), c, i);
            for (; b > x; --c) {
                b *= c - i;
                mpz_divexact_ui(b.get_mpz_t(), b.get_mpz_t(), c);
            }
            x -= b;
            flip_bit(pattern, c);
        }
        if (d_few != k())
            complement(pattern, n(), pattern);
    }

    void rank(const word* pattern, word* value) const override
    {
        static thread_local mpz_class x, b;
        scratch<word> others(words());
        if (d_few != k())
            complement(pattern, n(), others);
        x = 0;
        int i = 0;
        for_each_bit(d_few != k() ? others.data() : pattern, words(), [&](int c) {
            mpz_bin_uiui(b.get_mpz_t(), c, ++i);
            x += b;
        });
        if (d_few != k())
            x = d_last - x;
        to_words(x, value, words());
    }

private:
    /*!
     * At or just above the largest c with C(c,i) <= x. The i factors of i! C(c,i) have
     * the mean m = c - (i-1)/2, and a geometric mean of at least m - i^2 / (8 m).
     */
    int bound(const mpz_class& x, int i) const
    {
        long exponent;
        const double mantissa = mpz_get_d_2exp(&exponent, x.get_mpz_t());
        const double mean =
            std::exp2((std::log2(mantissa) + exponent + d_log_factorial[i]) / i);
        return int(mean + (i - 1) / 2.0 + double(i) * i / (8 * mean) + 1e-3);
    }

    int d_few;
    mpz_class d_last;
    std::vector<double> d_log_factorial;
};

} // namespace

selector::sptr make_linear_sparse(int n, int k)
{
    return std::make_shared<sparse_selector>(n, k);
}

} // namespace gr::ofdm_im
