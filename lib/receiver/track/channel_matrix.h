// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include "frame/beams.h"
#include "receiver/sync/preamble.h"
#include "receiver/track/tracker.h"

namespace gr::ofdm_im {

/*!
 * The gains from each transmit antenna to each receive antenna on the data carriers, by
 * least squares from the known symbols of air format 3. From there on they only turn with
 * the tracker, which follows the pilots.
 */
class channel_matrix
{
public:
    explicit channel_matrix(const carrier_map& carriers);

    //! The sync words show beam 0.
    void start(const beams& sent, const preamble& start);

    //! Takes the tracker's last symbol, whose data carriers were \p x in this beam.
    void learn(const tracker& channel, int beam, const gr_complex* x);

    //! Call it after the last learn().
    void solve(float noise_var);

    //! The tracker's last symbol, as mimo_scheme takes it.
    void write(const tracker& channel, gr_complex* y, gr_complex* h) const;

    //! Over the span, for an antenna that sends with the power 1.
    const gr_complex* gains(size_t rx, int tx) const
    {
        return &d_gains[(rx * d_beams->antennas + tx) * d_stride];
    }

private:
    size_t first_of(size_t rx, int beam) const
    {
        return (rx * d_beams->antennas + beam) * d_map.data_count;
    }

    const carrier_map& d_map;
    const size_t d_stride;
    std::unique_ptr<const smoother> d_smoother; //!< with no pilots, once it is needed
    const beams* d_beams = nullptr;
    size_t d_receivers = 0;
    std::vector<gr_complex> d_sums; //!< of y conj(x), as [rx][beam][data carrier]
    std::vector<float> d_energies;  //!< of x, likewise
    std::vector<gr_complex> d_gains, d_by_carrier;
};

} // namespace gr::ofdm_im
