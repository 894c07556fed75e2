// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include "support/bits.h"

#include <gnuradio/ofdm_im/selector.h>

#include <optional>

namespace gr::ofdm_im {

//! A selector that looks its patterns up.
class OFDM_IM_API table_selector : public selector
{
public:
    //! \p patterns holds the masks of the values 0, 1, ... in turn. All must differ.
    table_selector(int n, int k, std::vector<word> patterns);

    size_t rows() const { return d_patterns.size() / words(); }
    const word* row(size_t value) const { return &d_patterns[value * words()]; }
    std::optional<size_t> find(const word* pattern) const;

    void unrank(const word* value, word* pattern) const override;
    //! A pattern that is not in the table gives 0.
    void rank(const word* pattern, word* value) const override;

private:
    //! Where \p pattern is in d_slots, or would go.
    size_t slot_of(const word* pattern) const;

    std::vector<word> d_patterns;
    std::vector<std::int32_t> d_slots; //!< a hash table of row numbers, with -1 for none
};

//! The patterns of all 2^index_bits values, in turn.
std::vector<word> list_patterns(const selector& source);

//! The same mapping as a table. It checks that rank() undoes unrank() for every value.
std::shared_ptr<const table_selector> tabulate(const selector& source);

//! The combinadic patterns, for a selector \p name that rearranges them.
std::vector<word> patterns_to_rearrange(const char* name, int n, int k, int max_bits);

} // namespace gr::ofdm_im
