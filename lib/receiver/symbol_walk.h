// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include "receiver/pass.h"

namespace gr::ofdm_im {

//! Goes from the header on through a frame's symbols, and keeps a pass_result up to date.
class symbol_walk
{
public:
    //! It reads no sample from \p limit on. With hindsight, \p result has the last pass.
    symbol_walk(const frame_layout& layout,
                symbol_reader& reader,
                const located_frame& frame,
                std::int64_t limit,
                const pass_settings& settings,
                pass_result& result);

    //! As tracker::equalize(), for the next symbol.
    void next(gr_complex* y, gr_complex* h);
    //! As tracker::learn().
    void learn(const gr_complex* x);

private:
    const frame_layout& d_layout;
    symbol_reader& d_reader;
    const sample_view d_samples;
    const std::int64_t d_limit;
    pass_result& d_result;
    std::int64_t d_window; //!< of the last symbol
    scratch<gr_complex> d_bins;
};

} // namespace gr::ofdm_im
