// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include <gnuradio/ofdm_im/frame_format.h>

#include <algorithm>
#include <utility>

namespace gr::ofdm_im {

//! Takes packets as they are decoded, and releases them in the order of the air.
class packet_order
{
public:
    //! Its position must be after last_released().
    void add(packet decoded)
    {
        const auto after = first_from(decoded.position);
        d_held.insert(after, std::move(decoded));
    }

    void release_before(std::int64_t position)
    {
        const auto end = first_from(position);
        if (end == d_held.begin())
            return;
        d_last_released = (end - 1)->position;
        std::move(d_held.begin(), end, std::back_inserter(d_released));
        d_held.erase(d_held.begin(), end);
    }

    //! Releases all. The positions of the next stream may be any.
    void restart()
    {
        release_before(INT64_MAX);
        d_last_released = INT64_MIN;
    }

    bool holds_any() const { return !d_held.empty(); }
    std::int64_t last_released() const { return d_last_released; }
    std::vector<packet> take() { return std::exchange(d_released, {}); }

private:
    std::vector<packet>::iterator first_from(std::int64_t position)
    {
        return std::partition_point(d_held.begin(), d_held.end(), [&](const packet& p) {
            return p.position < position;
        });
    }

    std::vector<packet> d_held, d_released;
    std::int64_t d_last_released = INT64_MIN;
};

} // namespace gr::ofdm_im
