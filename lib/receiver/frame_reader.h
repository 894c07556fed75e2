// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include "frame/catalog.h"
#include "receiver/start_meter.h"
#include "receiver/symbol_walk.h"
#include "receiver/sync/frame_finder.h"

namespace gr::ofdm_im {

//! Makes one pass through a frame's symbols. Its callers decide whether to make another.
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

    //! The same, for one antenna alone, after frame_finder::find_alone().
    std::optional<preamble>
    measure_alone(const antenna_views& samples, int input, std::int64_t position);

    //! Where the FFT window ends after the sync words and \p symbols more symbols.
    std::int64_t window_end(const preamble& start, int symbols) const;

    //! Reads the header, assuming that it has the length of \p kind's.
    std::optional<header_fields> read_header(const located_frame& frame,
                                             const frame_layout& kind,
                                             pass_result& result);

    //! The same with the channel_estimator, for when read_header() has failed.
    std::optional<header_fields> fit_header(const located_frame& frame,
                                            pass_result& result);

    //! For channel_model::refitted, \p result must hold the last pass through this frame.
    void read_payload(const located_frame& frame,
                      const pass_settings& settings,
                      pass_result& result);

    //! If the errors of \p failed point to an impairment, adds its repair to the frame's
    //! start. It stops searching after about \p most_work.
    bool repair(located_frame& frame, const pass_result& failed, double most_work);

    //! The same for an I/Q image alone, after a pass that did not fail.
    bool repair_image(located_frame& frame, const pass_result& last);

    //! If narrowband interferers come and go within the frame, gives the frame a map of
    //! them and a tapered FFT window. It overwrites \p result.
    bool find_interference(located_frame& frame, pass_result& result);

private:
    template <class Find>
    bool repair_by(Find find, located_frame& frame, const pass_result& last);
    void read_symbols(const located_frame& frame,
                      const pass_settings& settings,
                      pass_result& result);
    bool was_sent(const located_frame& frame, const pass_result& result);

    frame_catalog d_kinds;
    const frame_layout& d_layout; //!< for what all kinds of frame share
    symbol_readers d_readers;
    start_meter d_meter;
    std::optional<frame_finder> d_finder; //!< with several antennas
};

} // namespace gr::ofdm_im
