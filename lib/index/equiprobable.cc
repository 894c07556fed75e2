// SPDX-License-Identifier: GPL-3.0-or-later
// The "equiprobable" selector: every carrier is on in the same number of patterns, give
// or take one. The order of the moves below fixes the mapping.

#include "index/selectors.h"
#include "index/table.h"

#include <algorithm>
#include <unordered_set>

namespace gr::ofdm_im {

selector::sptr make_equiprobable(int n, int k)
{
    std::vector<word> rows = patterns_to_rearrange("equiprobable", n, k, max_table_bits);
    std::unordered_set<word> taken(rows.begin(), rows.end());
    std::vector<int> uses(n);
    for (const word row : rows)
        for_each_bit(&row, 1, [&](int c) { ++uses[c]; });

    // Move one pattern from the busiest carrier to the idlest. More patterns have only
    // the first than only the second, so one of them moves to a pattern that is free.
    for (size_t r = 0;;) {
        const auto busy = std::max_element(uses.begin(), uses.end());
        const auto idle = std::min_element(uses.begin(), uses.end());
        if (*busy - *idle <= 1)
            break;
        const word from = word(1) << (busy - uses.begin());
        const word both = from | word(1) << (idle - uses.begin());
        while ((rows[r] & both) != from || taken.count(rows[r] ^ both))
            r = (r + 1) % rows.size();
        taken.erase(rows[r]);
        taken.insert(rows[r] ^= both);
        --*busy;
        ++*idle;
    }
    std::sort(rows.begin(), rows.end());
    return std::make_shared<table_selector>(n, k, std::move(rows));
}

} // namespace gr::ofdm_im
