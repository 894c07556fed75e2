// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include "receiver/pass.h"
#include "receiver/track/frequency_tracker.h"
#include "receiver/track/slip_splicer.h"

namespace gr::ofdm_im {

//! Goes from the header on through a frame's symbols, and keeps a pass_result up to date.
class symbol_walk
{
public:
    //! It reads no sample from \p limit on.
    symbol_walk(const frame_layout& layout,
                symbol_readers& readers,
                const located_frame& frame,
                std::int64_t limit,
                const pass_settings& settings,
                pass_result& result);

    //! As tracker::equalize(), for the next symbol.
    void next(gr_complex* y, gr_complex* h);
    //! As tracker::learn(), unless the symbol is too damaged.
    void learn(const gr_complex* x);

private:
    void move_window();
    void retune();
    void splice(size_t symbol);
    void weigh_carriers();

    const frame_layout& d_layout;
    struct antenna {
        symbol_reader* reader;
        sample_view samples;
        float power;      //!< as its tuning has it
        gr_complex* bins; //!< of the last symbol
    };
    per_antenna<antenna> d_antennas; //!< in the order of the frame's start
    const located_frame& d_frame;
    const std::int64_t d_limit;
    pass_result& d_result;
    std::int64_t d_window; //!< of the last symbol
    std::optional<frequency_tracker> d_frequency;
    std::optional<slip_splicer> d_splicer;
    int d_slipped = 0; //!< samples lost or added in the last symbol
    scratch<gr_complex> d_memory;
    antenna_bins d_bins;
};

} // namespace gr::ofdm_im
