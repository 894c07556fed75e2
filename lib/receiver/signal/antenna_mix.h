// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include "receiver/signal/sample_view.h"

#include <array>
#include <vector>

namespace gr::ofdm_im {

//! Such as the mean of one antenna's values times the conjugates of another's.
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

    //! Makes this do \p next to its own results. That one has no delays.
    void append(const antenna_mix& next);

    //! Of the result \p a, if the inputs have this \p covariance.
    double power(int a, const antenna_matrix& covariance) const;

    //! Gives the antennas from the results, but for their delays.
    antenna_matrix inverse() const;

    //! How many samples it reads past the last that it gives.
    int lookahead() const;

    //! Writes \p count samples for each antenna, \p stride apart.
    void write(const antenna_views& in,
               std::int64_t first,
               size_t count,
               gr_complex* out,
               size_t stride) const;

    //! Views from \p first to \p end. Unless it cancels, they do not need the \p store.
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
    //! Result a is antenna a, plus shares[a][b] times each antenna b before it.
    std::array<std::array<gr_complex, max_rx_antennas - 1>, max_rx_antennas> shares{};
};

//! Zeros behind a copy of samples, for kernels that run over.
constexpr size_t copy_slack = 80;

} // namespace gr::ofdm_im
