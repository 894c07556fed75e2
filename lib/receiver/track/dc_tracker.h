// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include "receiver/sync/preamble.h"
#include "receiver/track/tracker.h"

namespace gr::ofdm_im {

//! Refines one antenna's DC offset through a frame, from the errors in the bins near it.
class dc_tracker
{
public:
    //! \p reader has been tuned to the frame.
    void
    start(const carrier_map& carriers, symbol_reader& reader, const dc_estimate& first)
    {
        d_estimate = first;
        d_value = reader.dc();
        const int centre =
            int(std::lround(-reader.settings().cfo_carriers)) - carriers.lowest;
        d_place = std::clamp(centre - reach, 0, carriers.span);
        scratch<gr_complex> signature(carriers.span);
        carriers.gather(reader.dc_signature(), 0, signature);
        d_signature.assign(signature + d_place,
                           signature + std::clamp(centre + reach + 1, 0, carriers.span));
    }

    //! Takes the symbol that \p channel has just learned from, and tells \p reader.
    void learn(const tracker& channel, size_t antenna, symbol_reader& reader)
    {
        gr_complex sum = 0;
        float weight = 0;
        for (size_t j = 0; j < d_signature.size(); ++j) {
            sum += channel.residual(antenna, d_place + j) * std::conj(d_signature[j]);
            weight += std::norm(d_signature[j]);
        }
        d_estimate.sum +=
            gr_complexd(sum * std::conj(reader.last_turn()) + reader.dc() * weight);
        d_estimate.weight += weight;
        d_value = d_estimate.value(channel.sum().antenna(antenna).noise_var());
        reader.set_dc(d_value);
    }

    gr_complex value() const { return d_value; }

private:
    //! Bins on either side of DC. They hold over 94% of what it leaks.
    static constexpr int reach = 3;

    dc_estimate d_estimate;
    gr_complex d_value = 0;
    int d_place = 0;                     //!< the first of those bins
    std::vector<gr_complex> d_signature; //!< on them
};

} // namespace gr::ofdm_im
