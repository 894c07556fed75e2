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

    //! \p on is the plane of the positive gains. Both need the slack of a scratch array.
    void
    detect(const float* gains, const uint8_t* on, size_t count, word* patterns) const;

private:
    void search_ordered(const float* gains, word* pattern) const;
    bool try_next_best(const float* gains, word* pattern) const;
    void search_table(const float* gains, word* pattern) const;

    selector::sptr d_selector;
    const table_selector* d_table;
    std::vector<word> d_last; //!< an ordered selector's last legal pattern
};

} // namespace gr::ofdm_im
