// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include <boost/container/static_vector.hpp>
#include <gnuradio/gr_complex.h>

#include <cstdint>

namespace gr::ofdm_im {

//! Samples addressed by their position in the whole stream.
struct sample_view {
    const gr_complex* data;
    std::int64_t first;

    const gr_complex* at(std::int64_t position) const
    {
        return data + (position - first);
    }
};

constexpr int max_rx_antennas = 4;

template <class T>
using per_antenna = boost::container::static_vector<T, max_rx_antennas>;

using antenna_views = per_antenna<sample_view>;

} // namespace gr::ofdm_im
