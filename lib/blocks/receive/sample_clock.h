// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include "blocks/common/timestamp.h"

#include <gnuradio/tags.h>

#include <deque>

namespace gr::ofdm_im {

//! Tells the rate and the time at any recent sample, from "rx_rate" and "rx_time" tags.
class sample_clock
{
public:
    //! The state of the clock from a position on.
    struct mark {
        std::int64_t position;
        double rate; //!< 0 if not known
        std::optional<timestamp> time;
    };

    explicit sample_clock(double rate) : d_marks{ { 0, rate, std::nullopt } } {}

    //! Tags come in the order of their offsets. Others, and malformed ones, are ignored.
    void note(const tag_t& tag)
    {
        mark next = at(tag.offset);
        if (pmt::eqv(tag.key, d_time_key))
            next.time = timestamp::from_pmt(tag.value);
        else if (pmt::eqv(tag.key, d_rate_key) &&
                 (pmt::is_real(tag.value) || pmt::is_integer(tag.value)))
            next.rate = pmt::to_double(tag.value);
        else
            return;
        d_marks.push_back(next);
    }

    mark at(std::int64_t position) const
    {
        // An early path can put a frame just before the stream, where the first tags
        // apply.
        auto last = d_marks.rbegin();
        while (last->position > std::max<std::int64_t>(position, 0) &&
               last + 1 != d_marks.rend())
            ++last;
        if (last->position == position)
            return *last;
        const bool known = last->time && last->rate > 0;
        return { position,
                 last->rate,
                 known ? last->time->plus((position - last->position) / last->rate)
                       : std::nullopt };
    }

    void forget_before(std::int64_t position)
    {
        while (d_marks.size() > 1 && d_marks[1].position <= position)
            d_marks.pop_front();
    }

private:
    pmt::pmt_t d_time_key = pmt::intern("rx_time");
    pmt::pmt_t d_rate_key = pmt::intern("rx_rate");
    std::deque<mark> d_marks;
};

} // namespace gr::ofdm_im
