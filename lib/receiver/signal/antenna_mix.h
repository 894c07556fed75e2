// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include "receiver/signal/sample_view.h"

#include <array>
#include <vector>

namespace gr::ofdm_im {

//! A value for each pair of antennas, such as their covariance.
using antenna_matrix =
    std::array<std::array<gr_complexd, max_rx_antennas>, max_rx_antennas>;

/*!
 * Takes out of each antenna what it has in common with those before it. That cancels a
 * signal from one direction in all but the first, which stays as it is. Later stages take
 * the results for antennas like any other.
 */
struct antenna_mix {
    //! Cables may delay one antenna by so many samples more than another.
    static constexpr int reach = 2;

    //! The mix that leaves values of this \p covariance uncorrelated.
    static antenna_mix decorrelating(const antenna_matrix& covariance, int antennas);

    //! Appends the mix \p next, which must have no delays, to this one.
    void append(const antenna_mix& next);

    //! The power of output \p a, if the inputs have this \p covariance.
    double power(int a, const antenna_matrix& covariance) const;

    //! The matrix that gives the antennas back from the outputs, apart from their delays.
    antenna_matrix inverse() const;

    //! How many samples it reads past the last that it gives.
    int lookahead() const;

    //! Writes \p count samples for each antenna, \p stride apart.
    void write(const antenna_views& in,
               std::int64_t first,
               size_t count,
               gr_complex* out,
               size_t stride) const;

    //! Views of the outputs from \p first to \p end. They use \p store only if the mix
    //! cancels.
    antenna_views apply(antenna_views in,
                        std::int64_t first,
                        std::int64_t end,
                        std::vector<gr_complex>& store) const;

    bool operator==(const antenna_mix& other) const
    {
        return delays == other.delays && shares == other.shares;
    }

    //! Antenna a is read so many samples later.
    std::array<int, max_rx_antennas> delays{};
    bool cancels = false;
    //! Output a is antenna a, plus shares[a][b] times each antenna b before it.
    std::array<std::array<gr_complex, max_rx_antennas - 1>, max_rx_antennas> shares{};
};

//! Zeros after a copy of samples, for vector kernels that read past the end.
constexpr size_t copy_slack = 80;

} // namespace gr::ofdm_im
