// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include "receiver/sync/preamble_estimate.h"
#include "receiver/track/smoother.h"

namespace gr::ofdm_im {

//! Measures a frame's sync words, and decides how far to trust each word and antenna.
class start_meter
{
public:
    start_meter(const frame_layout& layout, int antennas);

    //! As preamble_estimator::measure(), but it also chooses the antennas. If \p weighs
    //! is set, it finds their antenna_mix too.
    preamble measure(symbol_readers& readers,
                     const antenna_views& samples,
                     sighting frame,
                     bool weighs);

    //! For \p samples that have been through the mix of \p last, with the tunings that
    //! the \p readers now have.
    preamble measure_again(symbol_readers& readers,
                           const antenna_views& samples,
                           const preamble& last);

private:
    void check_first_word(preamble& start) const;

    const frame_layout& d_layout;
    preamble_estimator d_estimator;
    std::shared_ptr<const smoother> d_smoother;
    std::vector<gr_complex> d_mixed;
};

} // namespace gr::ofdm_im
