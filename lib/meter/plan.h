// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include "frame/catalog.h"

#include <algorithm>

namespace gr::ofdm_im {

/*!
 * What a meter sends. A frame's packet number gives its rate, its level and its payload,
 * so a receiver knows all three from the header. docs/air-format.md defines them.
 *
 * A *round* is one frame for each rate at each level, and a *point* is a place in it.
 */
class OFDM_IM_API meter_plan
{
public:
    static constexpr int most_points = 1024;

    //! Throws if any argument is bad.
    meter_plan(const any_format& format, int packet_bytes, std::vector<double> levels_db);

    const any_format& format() const { return d_format; }
    double top_db() const
    {
        return *std::max_element(d_levels_db.begin(), d_levels_db.end());
    }
    int packet_bytes() const { return d_packet_bytes; }
    int rates() const { return d_frame_samples.size(); }
    int points() const { return rates() * d_levels_db.size(); }

    int point_of(int number) const { return number % points(); }
    int rate_of(int number) const { return number % rates(); }
    double level_db_of(int number) const
    {
        return d_levels_db[point_of(number) / rates()];
    }
    std::vector<uint8_t> payload_of(int number) const;

    //! Numbers rise from 0 to below end(), and then go on from wrap_start(). So a lower
    //! one tells a sender that has started again from one whose numbers have wrapped.
    int end() const { return packet_numbers / points() * points(); }
    int wrap_start() const { return divide_up(most_points, points()) * points(); }
    int after(int number) const { return number + 1 < end() ? number + 1 : wrap_start(); }

    //! Of \p count frames from this number on, without the zeros between them.
    std::int64_t samples(int number, std::int64_t count) const;

private:
    any_format d_format;
    int d_packet_bytes;
    std::vector<double> d_levels_db;
    std::vector<std::int64_t> d_frame_samples; //!< of each rate
    std::uint32_t d_key;
};

} // namespace gr::ofdm_im
