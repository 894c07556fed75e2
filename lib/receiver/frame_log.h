// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include <gnuradio/ofdm_im/frame_format.h>

#include <cmath>
#include <deque>

namespace gr::ofdm_im {

//! What became of a frame whose sync words were found.
struct frame_report {
    enum class verdict { open, bad_header, cut_off, bad_crc, intact };

    std::int64_t position;
    verdict result = verdict::open;
    double header_snr_db = 0;
    int kind = 0; //!< in the frame_catalog, if the header held
    // The rest is filled in only for a log that keeps its reports.
    std::int64_t samples = 0;         //!< 0 without a header
    packet contents;                  //!< with the payload as it was read, if it was
    std::vector<gr_complex> carriers; //!< equalised, of the payload
};

//! The recent frames, which a second search may judge anew, and counts of all.
class OFDM_IM_API frame_log
{
public:
    using verdict = frame_report::verdict;

    //! Frames that have failed in one way since the last intact one.
    struct failure_run {
        std::uint64_t frames = 0;
        double sum_of_snr_db = 0;
        int last_kind = 0;
    };

    struct counters {
        std::uint64_t frames_seen = 0;
        std::uint64_t intact = 0;
        std::uint64_t header_failures = 0;
        std::uint64_t crc_failures = 0; //!< cut-off frames too
        failure_run bad_headers, bad_payloads;
        double last_snr_db = NAN; //!< of the last frame's header
    };

    //! It takes the place of one within \p distance whose header failed.
    frame_report& add(std::int64_t position, int distance);
    //! The one that add() gave for this position, while its result is open.
    frame_report& open_at(std::int64_t position);

    bool has_intact_near(std::int64_t position, int distance) const;

    //! Forgets the frames from \p position on that are not intact, and all open ones.
    void withdraw_from(std::int64_t position);
    //! Makes the frames before \p position final, up to the first open one.
    void settle_before(std::int64_t position);

    counters counts() const;
    //! Of the frames that are final.
    const counters& settled_counts() const { return d_settled; }

    bool keeps_reports() const { return d_keeps; }
    void keep_reports() { d_keeps = true; }
    //! The final ones, by position.
    std::vector<frame_report> take_reports();

private:
    std::deque<frame_report> d_recent; //!< by position
    std::vector<frame_report> d_final;
    counters d_settled;
    bool d_keeps = false;
};

} // namespace gr::ofdm_im
