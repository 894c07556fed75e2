// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include "frame/carrier_map.h"
#include "support/transform.h"

namespace gr::ofdm_im {

/*!
 * Takes impulse noise and noise bursts out of an FFT window.
 *
 * Loud samples are blanked only if that quietens the guard band, where a symbol has
 * nothing however peaky it is, and a click has as much as anywhere. What a few blanked
 * samples held is then restored, as the values that leave the guard band emptiest.
 */
class impulse_repair
{
public:
    //! A sample is suspect if it has this many times the mean power. An OFDM symbol's own
    //! samples reach that once in a million.
    static constexpr float suspect_power = 14;

    explicit impulse_repair(const carrier_map& carriers);

    //! Corrects the input of \p fft, whose samples have the mean \p power, and gives its
    //! bins.
    const gr_complex* run(transform<true>& fft, float power) const;

private:
    std::vector<int> suspects(const gr_complex* window, float power) const;
    void pick_guard(const gr_complex* bins, gr_complex* guard) const;
    void restore(const std::vector<int>& blanked,
                 const gr_complex* guard,
                 gr_complex* window) const;

    int d_fft_len;
    int d_first_guard, d_guards; //!< the bins from above the span round to below it
};

} // namespace gr::ofdm_im
