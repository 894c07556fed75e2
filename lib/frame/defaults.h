// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

// The default carriers, pilots and sync words. At 64 carriers they are GNU Radio's.

#include <gnuradio/ofdm_im/scheme.h>

namespace gr::ofdm_im {

std::vector<int> default_pilot_carriers(int fft_len);

//! The cycle of frame_format::config::moving_pilots.
std::vector<std::vector<int>> moving_pilot_carriers(int fft_len);

//! The used band without DC and without \p pilots.
std::vector<int> default_occupied_carriers(int fft_len, const std::vector<int>& pilots);

std::vector<point_list> default_pilot_symbols(std::size_t pilots);

//! Sync word 1 or 2 on the carriers \p used, with DC in the middle.
point_list default_sync_word(int which, int fft_len, const std::vector<int>& used);

} // namespace gr::ofdm_im
