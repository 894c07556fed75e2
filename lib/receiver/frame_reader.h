// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include "frame/catalog.h"
#include "receiver/start_meter.h"
#include "receiver/symbol_walk.h"
#include "receiver/sync/frame_finder.h"

namespace gr::ofdm_im {

//! Makes one pass through a frame's symbols. Whether to make another is not its concern.
class frame_reader
{
public:
    frame_reader(frame_catalog kinds, int antennas);

    const frame_catalog& kinds() const { return d_kinds; }

    //! As start_meter::measure().
    preamble measure(const antenna_views& samples, const sighting& frame, bool weighs)
    {
        return d_meter.measure(d_readers, samples, frame, weighs);
    }

    //! The same, for what frame_finder::find_alone() finds.
    std::optional<preamble>
    measure_alone(const antenna_views& samples, int input, std::int64_t position);

    //! Where the FFT window ends after the sync words and \p symbols more symbols.
    std::int64_t window_end(const preamble& start, int symbols) const;

    //! Takes the header for one of \p kind's length.
    std::optional<header_fields> read_header(const located_frame& frame,
                                             const frame_layout& kind,
                                             pass_result& result);

    //! The same by the channel_estimator, after that has failed.
    std::optional<header_fields> fit_header(const located_frame& frame,
                                            pass_result& result);

    //! To be refitted, \p result comes with the last pass through this frame.
    void read_payload(const located_frame& frame,
                      const pass_settings& settings,
                      pass_result& result);

    //! If the errors of \p failed point to a fault, gives the frame's start its repair.
    //! It cuts its search short after about \p most_work.
    bool repair(located_frame& frame, const pass_result& failed, double most_work);

    //! The same for an I/Q image alone, after a pass that did not fail.
    bool repair_image(located_frame& frame, const pass_result& last);

    //! If narrowband interferers come and go within the frame, gives it their map and a
    //! taper. It spoils \p result.
    bool find_interference(located_frame& frame, pass_result& result);

private:
    template <class Find>
    bool repair_by(Find find, located_frame& frame, const pass_result& last);
    void read_symbols(const located_frame& frame,
                      const pass_settings& settings,
                      pass_result& result);
    bool was_sent(const located_frame& frame, const pass_result& result);

    frame_catalog d_kinds;
    const frame_layout& d_layout; //!< for what all kinds share
    symbol_readers d_readers;
    start_meter d_meter;
    std::optional<frame_finder> d_finder; //!< with several antennas
};

} // namespace gr::ofdm_im
