// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include "receiver/scout.h"

#include <memory>

namespace gr::ofdm_im {

/*!
 * The deframer's other threads. While it reads the first part of a push, each runs a
 * scout through a later part.
 *
 * The deframer still finds every frame and decides everything. It skips a first try only
 * if a scout has made it from exactly the same measurements. So no result depends on the
 * threads or their timing.
 */
class OFDM_IM_API scouts
{
public:
    static constexpr int max_threads = 16;
    static constexpr size_t longest_round = 1 << 18;

    //! The number of threads in the settings includes the caller's.
    scouts(const frame_catalog& kinds, const receiver_settings& settings);
    ~scouts();

    //! The scouts work on these samples for as long as this object lives.
    class round
    {
    public:
        round(scouts& team,
              const antenna_views& samples,
              size_t count,
              std::int64_t grid,
              demodulator::shared_state state)
            : d_team(team)
        {
            team.start(samples, count, grid, state);
        }
        ~round() { d_team.finish(); }
        round(const round&) = delete;

    private:
        scouts& d_team;
    };

    //! If a scout tried \p frame from the same measurements, copies the scout's result to
    //! it in place of a first try. Returns whether it did. It waits for a scout that has
    //! yet to reach the frame.
    bool adopt(pending_frame& frame);
    std::uint64_t adopted() const { return d_adopted; }

private:
    class worker;

    void start(const antenna_views& samples,
               size_t count,
               std::int64_t grid,
               demodulator::shared_state state);
    void finish();

    std::vector<std::unique_ptr<worker>> d_workers;
    size_t d_least_round;
    bool d_working = false;
    std::uint64_t d_adopted = 0;
    int d_waits = 0, d_takes = 0; //!< in this round
    //! The deframer's own share of a round. It adapts, until neither side has to wait.
    double d_own_share;
};

} // namespace gr::ofdm_im
