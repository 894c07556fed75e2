// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include "receiver/scout.h"

#include <memory>

namespace gr::ofdm_im {

/*!
 * The deframer's other threads. While it reads the first part of a push, each runs a
 * scout through a later part.
 *
 * The deframer still finds every frame and decides everything. It only spares itself a
 * first try that a scout has made from the very same start. So no result depends on the
 * threads or their timing.
 */
class OFDM_IM_API scouts
{
public:
    static constexpr int max_threads = 16;
    static constexpr size_t longest_round = 1 << 18;

    //! The settings' threads count the caller's.
    scouts(const frame_catalog& kinds, const receiver_settings& settings);
    ~scouts();

    //! While one lasts, the scouts work on these samples.
    class round
    {
    public:
        round(scouts& team,
              const antenna_views& samples,
              size_t count,
              std::int64_t grid,
              demodulator::habits habits)
            : d_team(team)
        {
            team.start(samples, count, grid, habits);
        }
        ~round() { d_team.finish(); }
        round(const round&) = delete;

    private:
        scouts& d_team;
    };

    //! In place of its first try, gives \p frame what a scout has made of it, if that one
    //! began from the same start. Returns whether it did. It waits for a scout that may.
    bool adopt(pending_frame& frame);
    std::uint64_t adopted() const { return d_adopted; }

private:
    class worker;

    void start(const antenna_views& samples,
               size_t count,
               std::int64_t grid,
               demodulator::habits habits);
    void finish();

    std::vector<std::unique_ptr<worker>> d_workers;
    size_t d_least_round;
    bool d_working = false;
    std::uint64_t d_adopted = 0;
    int d_waits = 0, d_takes = 0; //!< in this round
    double d_own_share;           //!< of a round, which it moves until neither side waits
};

} // namespace gr::ofdm_im
