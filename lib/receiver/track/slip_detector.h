// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include "frame/carrier_map.h"

#include <array>

namespace gr::ofdm_im {

/*!
 * Sees in the pilots when a few samples have been lost or repeated, as a sound card or a
 * radio's driver may do. The slope between the pilots then jumps too far to be tracked.
 *
 * Each slip sums its evidence against none, from the symbol where that is least (CUSUM).
 */
class slip_detector
{
public:
    //! The most samples that may slip in one frame, either way: a quarter of the shortest
    //! default prefix.
    static constexpr int reach = 4;

    explicit slip_detector(const carrier_map& carriers);

    void start();

    //! Takes bin * conj(expected) for each of the \p pilots, and the energy of the bins
    //! and of what was expected. Returns how many samples have just been lost, or if
    //! negative, repeated.
    int check(const std::vector<int>& pilots,
              const gr_complex* products,
              float bin_energy,
              float expected_energy,
              float noise_var);

private:
    //! [j] turns a place back by j / fft_len, which undoes a slip of j / place samples.
    std::vector<gr_complex> d_turns;
    std::array<float, 2 * reach + 1> d_evidence{}; //!< [all lost since the start + reach]
    int d_lost = 0;
};

} // namespace gr::ofdm_im
