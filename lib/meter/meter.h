// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include "meter/ledger.h"
#include "receiver/signal/sample_view.h"

#include <mutex>

namespace gr::ofdm_im {

//! All that a meter has counted since its last reset.
struct meter_reading {
    std::vector<point_counts> points;
    std::uint64_t samples = 0; //!< on each antenna
    //! Those that lay in a stretch whose peaks were cut flat.
    std::uint64_t clipped = 0;
    //! Frames with a good header that the plan does not have.
    std::uint64_t strangers = 0;
    //! Frames whose header failed although they were strong.
    std::uint64_t unreadable = 0;
};

//! Counts the errors in the frames of a deframer that reads each once. Any thread may
//! call it.
class OFDM_IM_API meter
{
public:
    explicit meter(const meter_plan& plan);

    const meter_plan& plan() const { return d_plan; }

    //! A stream begins, at position 0.
    void begin();
    //! Each antenna's samples, as the deframer gets them.
    void note_samples(const per_antenna<const gr_complex*>& samples, size_t count);
    //! A part of that, for samples from before a resampler. They come \p ratio times as
    //! fast.
    void note_clipping(const per_antenna<const gr_complex*>& samples,
                       size_t count,
                       double ratio);
    //! Any report, in the order of the air.
    void note_frame(const frame_report& frame);
    void end();

    //! It leaves out the frames that start in the next \p skipped samples.
    meter_reading reset(std::int64_t skipped);
    meter_reading reading() const;
    //! The first equalised symbols of that rate's last frame at the highest level.
    std::vector<gr_complex> carriers(int rate) const;

private:
    bool is_planned(const frame_report& frame) const;

    const meter_plan d_plan;
    const double d_top_db, d_readable_db;
    frame_check d_check;

    mutable std::mutex d_mutex; //!< for all below
    ledger d_ledger;
    meter_reading d_reading; //!< without its points
    std::int64_t d_position = 0, d_counts_from = 0;
    std::vector<raw_carriers> d_shown; //!< for each rate
};

} // namespace gr::ofdm_im
