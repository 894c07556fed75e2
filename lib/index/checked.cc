// SPDX-License-Identifier: GPL-3.0-or-later
// The guard around a user's own selector.

#include "index/binomial.h"
#include "index/selectors.h"
#include "support/require.h"

namespace gr::ofdm_im {
namespace {

class checked_selector : public selector
{
public:
    explicit checked_selector(sptr inner)
        : selector(inner->n(), inner->k(), inner->index_bits()),
          d_inner(std::move(inner)), d_count(words())
    {
        to_words(binomial(n(), k()), d_count.data(), words());
    }

    void unrank(const word* value, word* pattern) const override
    {
        unrank_batch(value, pattern, 1);
    }
    void rank(const word* pattern, word* value) const override
    {
        rank_batch(pattern, value, 1);
    }

    void unrank_batch(const word* values, word* patterns, size_t count) const override
    {
        std::fill_n(patterns, count * words(), 0);
        d_inner->unrank_batch(values, patterns, count);
        for (size_t s = 0; s < count; ++s) {
            int active = 0;
            for_each_bit(patterns + s * words(), words(), [&](int c) {
                require(c < n(),
                        "selector: unrank gave carrier ",
                        c,
                        ": must be below n = ",
                        n());
                ++active;
            });
            require(active == k(),
                    "selector: unrank gave ",
                    active,
                    " carriers: must be k = ",
                    k());
        }
    }

    void rank_batch(const word* patterns, word* values, size_t count) const override
    {
        std::fill_n(values, count * words(), 0);
        d_inner->rank_batch(patterns, values, count);
        for (size_t s = 0; s < count; ++s)
            require(mpn_cmp(as_limbs(values + s * words()),
                            as_limbs(d_count.data()),
                            words()) < 0,
                    "selector: rank gave a value that is not below C(",
                    n(),
                    ", ",
                    k(),
                    ")");
    }

private:
    sptr d_inner;
    std::vector<word> d_count;
};

} // namespace

selector::sptr make_checked(selector::sptr inner)
{
    return std::make_shared<checked_selector>(std::move(inner));
}

} // namespace gr::ofdm_im
