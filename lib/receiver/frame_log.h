// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include "receiver/signal/raw_carriers.h"

#include <gnuradio/ofdm_im/frame_format.h>

#include <array>
#include <cmath>
#include <deque>

namespace gr::ofdm_im {

//! What became of a frame whose sync words were found.
struct frame_report {
    enum class verdict { open, bad_header, cut_off, bad_crc, intact };

    std::int64_t position;
    verdict result = verdict::open;
    double header_snr_db = 0;
    int kind = 0;             //!< in the frame_catalog, if the header held
    std::int64_t samples = 0; //!< 0 without a header
    int bytes = 0;            //!< of the payload, by the header
    //! The packet, with its payload as it was read. A failed frame has a payload only if
    //! the log keeps reports.
    packet contents;
    std::vector<gr_complex> carriers; //!< equalised, of the payload, if they are wanted

    //! For a receiver that reads each frame once. That marks every frame as intact, so
    //! that no second search reads it again, and sets this flag if the CRC failed.
    bool damaged = false;
    raw_carriers raw;

    //! The result, as users see it.
    verdict outcome() const { return damaged ? verdict::bad_crc : result; }
    const char* result_name() const
    {
        return std::array{
            "open", "bad header", "cut off", "bad CRC", "intact"
        }[int(outcome())];
    }
};

//! A bit mask of the antennas that received the frame about as well as the best one.
unsigned heard_on(const packet& frame);

/*!
 * Takes frames as they are read, and gives each once, in the order of the air.
 *
 * A frame is *final* once its packet or a later one has left, or its samples are gone.
 * Until then, a second search may judge it anew.
 */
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

    explicit frame_log(int rx_antennas);

    //! Opens a report. It replaces any report within \p distance whose header failed.
    frame_report& add(std::int64_t position, int distance);
    //! The report that add() made for this position, as long as it has no result.
    frame_report& open_at(std::int64_t position);

    //! Closes that report as intact, or drops it if its packet is a duplicate.
    void deliver(std::int64_t position);

    //! Whether a frame here would repeat an intact or final frame, or come out of order.
    bool is_past(std::int64_t position, int distance) const;
    //! The first frame after the last intact one that reaches past \p end. One without
    //! a header counts as \p least samples long.
    std::optional<std::int64_t> first_cut_by(std::int64_t end, int least) const;

    //! Forgets the frames from \p position on that are not intact, and all open ones.
    void withdraw_from(std::int64_t position);
    //! Makes the frames before \p position final, up to the first open one.
    void settle_before(std::int64_t position);
    //! The same, but only as many frames as it takes to release the packets before
    //! \p position.
    void release_before(std::int64_t position);
    //! Makes all frames final. The next stream may start at any position.
    void restart();

    //! From now on, a packet leaves as soon as it is intact, out of order if need be.
    void give_at_once() { d_at_once = true; }
    bool gives_at_once() const { return d_at_once; }
    std::vector<packet> take_packets();

    counters counts() const;
    //! Counts only the frames that are final.
    const counters& settled_counts() const { return d_settled; }

    bool keeps_reports() const { return d_keeps; }
    void keep_reports(bool keep) { d_keeps = keep; }
    //! The reports of the final frames, in order of position.
    std::vector<frame_report> take_reports();

private:
    //! Enough of a packet to recognise a duplicate.
    struct delivery {
        std::int64_t position, end;
        int number;
        size_t hash;
        unsigned antennas; //!< as heard_on() gives them
    };

    void give(frame_report& frame);

    //! The longest delay between two antennas at which a duplicate is recognised.
    const int d_longest_lag;
    std::deque<frame_report> d_recent; //!< by position
    std::int64_t d_last_final = INT64_MIN;
    std::deque<delivery> d_delivered;
    std::vector<packet> d_packets;
    std::vector<frame_report> d_final;
    counters d_settled;
    bool d_keeps = false, d_at_once = false;
};

} // namespace gr::ofdm_im
