// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include <gnuradio/ofdm_im/scheme.h>

namespace gr::ofdm_im {

//! A matrix with no fast transform takes n products a carrier.
constexpr int max_spread_carriers = 256;

//! The matrix that scheme::config::spread asks for, row after row, or none. \p order is
//! the number of points in the constellation.
point_list
spreading_matrix(const std::variant<std::string, point_list>& spread, int n, int order);

} // namespace gr::ofdm_im
