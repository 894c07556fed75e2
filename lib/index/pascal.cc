// SPDX-License-Identifier: GPL-3.0-or-later
// The "pascal" selector: the paper's mapping from a table of binomial coefficients.

#include "index/binomial.h"
#include "index/selectors.h"
#include "support/require.h"
#include "support/scratch.h"

namespace gr::ofdm_im {
namespace {

constexpr size_t max_table_mib = 128;

class pascal_selector : public ordered_selector
{
public:
    pascal_selector(int n, int k) : ordered_selector(n, k), d_limbs(index_bits() / 64 + 1)
    {
        const size_t size = size_t(k + 1) * (n - k + 1) * d_limbs;
        const size_t mib = divide_up(size * sizeof(word), 1 << 20);
        require(mib <= max_table_mib,
                "selector 'pascal' with n = ",
                n,
                ", k = ",
                k,
                " needs a table of ",
                mib,
                " MiB, and the limit is ",
                max_table_mib,
                " MiB: 'linear' gives the same mapping without one");
        d_table.resize(size);
        for (int i = 0; i <= k; ++i)
            for (int c = i; c < i + n - k; ++c) {
                if (i == 0)
                    d_table[at(c, i)] = 1;
                else
                    mpn_add_n(as_limbs(&d_table[at(c, i)]),
                              as_limbs(&d_table[at(c - 1, i)]),
                              as_limbs(&d_table[at(c - 1, i - 1)]),
                              d_limbs);
            }
    }

    void unrank(const word* value, word* pattern) const override
    {
        scratch<word> x(d_limbs);
        std::copy_n(value, d_limbs, x.data());
        std::fill_n(pattern, words(), 0);
        for (int c = n() - 1, i = k(); i > 0; --c) {
            const word* b = &d_table[at(c, i)];
            if (mpn_cmp(as_limbs(x), as_limbs(b), d_limbs) >= 0) {
                mpn_sub_n(as_limbs(x), as_limbs(x), as_limbs(b), d_limbs);
                flip_bit(pattern, c);
                --i;
            }
        }
    }

    void rank(const word* pattern, word* value) const override
    {
        std::fill_n(value, words(), 0);
        int i = 0;
        for_each_bit(pattern, words(), [&](int c) {
            mpn_add_n(as_limbs(value),
                      as_limbs(value),
                      as_limbs(&d_table[at(c, ++i)]),
                      d_limbs);
        });
    }

private:
    //! Where C(c,i) starts. A walk only meets c from i - 1 to i - 1 + n - k.
    size_t at(int c, int i) const
    {
        return (size_t(i) * (n() - k() + 1) + (c - i + 1)) * d_limbs;
    }

    size_t d_limbs;
    std::vector<word> d_table;
};

} // namespace

selector::sptr make_pascal(int n, int k)
{
    return std::make_shared<pascal_selector>(n, k);
}

} // namespace gr::ofdm_im
