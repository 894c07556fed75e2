// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include "index/table.h"

namespace gr::ofdm_im {

/*!
 * Finds the pattern whose carriers' gains sum highest.
 *
 * The search is over the legal patterns for ordered selectors, in O(n log n), and for
 * tables. For any other selector it is over all patterns of k carriers.
 */
class pattern_detector
{
public:
    explicit pattern_detector(selector::sptr patterns);

    //! A pattern of k carriers whose top word is below this needs no search.
    word limit() const;

    //! \p pattern comes in as the carriers of positive gain. May change NaN and Inf
    //! gains.
    void settle(float* gains, word* pattern) const;

private:
    void take_best_k(const float* gains, word* pattern) const;
    void search_ordered(const float* gains, word* pattern) const;
    void search_table(const float* gains, word* pattern) const;

    selector::sptr d_selector;
    const table_selector* d_table;
    std::vector<word> d_last;         //!< an ordered selector's last legal pattern
    std::vector<int> d_last_carriers; //!< the same, as a list
};

} // namespace gr::ofdm_im
