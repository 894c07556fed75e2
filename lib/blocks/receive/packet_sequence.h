// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include <gnuradio/ofdm_im/frame_format.h>

#include <deque>

namespace gr::ofdm_im {

/*!
 * Says what a packet's number means, after those that came before it. Numbers wrap, so a
 * step back could also be a hole of thousands. It counts as one only if the time between
 * the two packets fits that many.
 */
class packet_sequence
{
public:
    enum class event {
        next,         //!< in the same sequence, perhaps after a hole
        restart,      //!< the sender has begun again from 0
        step_back,    //!< a restart that was heard late, or a new second sender
        other_sender, //!< it goes on with a sequence that another had interrupted
    };
    struct verdict {
        event what;
        int lost;           //!< packets that are missing before it
        int never_lost = 0; //!< of those that an earlier verdict gave
    };

    //! Whether a recent packet had the same number and payload.
    bool is_repeat(const packet& p) const;
    //! Whether the sender would number its next packet so.
    bool expects(int number) const { return number == d_next; }

    verdict add(const packet& p);

private:
    verdict judge(const packet& p) const;
    bool air_time_fits(const packet& p, int skipped) const;

    int d_next = 0;
    std::deque<std::pair<int, std::vector<uint8_t>>> d_recent; //!< numbers and payloads
    std::optional<std::int64_t> d_position;                    //!< of the last packet
    double d_spacing = 0; //!< samples from one packet to the next, on average

    //! The sequence that the last jump in numbers left, which may be another sender's.
    struct interrupted {
        int next;
        int lost; //!< what that jump was taken to cost
        int age;  //!< in packets
    };
    std::optional<interrupted> d_other;
};

} // namespace gr::ofdm_im
