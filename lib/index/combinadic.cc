// SPDX-License-Identifier: GPL-3.0-or-later
// The "combinadic" selector: the paper's algorithms 1 and 2, which work out every
// binomial coefficient afresh.

#include "index/binomial.h"
#include "index/selectors.h"

namespace gr::ofdm_im {
namespace {

// The multiplicative formula: i steps.
void compute_binomial(int c, int i, word& b)
{
    b = c >= i;
    for (int j = 1; j <= i && b; ++j)
        b = word(static_cast<unsigned __int128>(b) * (c - i + j) / j);
}

void compute_binomial(int c, int i, mpz_class& b) { mpz_bin_uiui(b.get_mpz_t(), c, i); }

template <class Number>
class combinadic_selector : public ordered_selector
{
public:
    using ordered_selector::ordered_selector;

    void unrank(const word* value, word* pattern) const override
    {
        static thread_local Number x, b;
        from_words(value, words(), x);
        std::fill_n(pattern, words(), 0);
        for (int i = k(), c = n(); i > 0; --i) {
            do
                compute_binomial(--c, i, b);
            while (b > x);
            x -= b;
            flip_bit(pattern, c);
        }
    }

    void rank(const word* pattern, word* value) const override
    {
        static thread_local Number x, b;
        x = 0;
        int i = 0;
        for_each_bit(pattern, words(), [&](int c) {
            compute_binomial(c, ++i, b);
            x += b;
        });
        to_words(x, value, words());
    }
};

} // namespace

selector::sptr make_combinadic(int n, int k)
{
    if (n <= 64)
        return std::make_shared<combinadic_selector<word>>(n, k);
    return std::make_shared<combinadic_selector<mpz_class>>(n, k);
}

} // namespace gr::ofdm_im
