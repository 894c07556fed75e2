// SPDX-License-Identifier: GPL-3.0-or-later
#include "index/binomial.h"
#include "index/selectors.h"
#include "support/require.h"

namespace gr::ofdm_im {

void check_size(int n, int k)
{
    require_range("n", n, 1, max_carriers);
    require(1 <= k && k <= n, "k = ", k, ": must be from 1 to n = ", n);
}

selector::selector(int n, int k) : d_n(n), d_k(k)
{
    check_size(n, k);
    d_index_bits = binomial_bits(n, k);
}

selector::selector(int n, int k, int index_bits) : selector(n, k)
{
    require_range("index_bits", index_bits, 0, d_index_bits);
    d_index_bits = index_bits;
}

selector::~selector() = default;

void selector::unrank_batch(const word* values, word* patterns, size_t count) const
{
    for (size_t s = 0; s < count; ++s)
        unrank(values + s * words(), patterns + s * words());
}

void selector::rank_batch(const word* patterns, word* values, size_t count) const
{
    for (size_t s = 0; s < count; ++s)
        rank(patterns + s * words(), values + s * words());
}

selector::sptr selector::make(const std::string& name, int n, int k)
{
    static const std::pair<const char*, sptr (*)(int, int)> makers[] = {
        { "linear", make_linear },
        { "combinadic", make_combinadic },
        { "pascal", make_pascal },
        { "arithmetic", make_arithmetic },
        { "equiprobable", make_equiprobable },
        { "hamming", make_hamming },
    };
    check_size(n, k);
    std::string known;
    for (const auto& [key, maker] : makers) {
        if (name == key)
            return maker(n, k);
        known += text(known.empty() ? "" : ", ", key);
    }
    refuse("selector = '", name, "': must be one of ", known);
}

} // namespace gr::ofdm_im
