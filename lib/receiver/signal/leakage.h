// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include "frame/carrier_map.h"

namespace gr::ofdm_im {

//! Weighs carriers by what an interferer leaks into them through a tapered FFT window.
class leakage
{
public:
    //! \p taper is that of the symbol reader.
    leakage(const carrier_map& carriers, int taper);

    /*!
     * \p interference is the other signal's energy in each bin of the span, where it
     * stands out, and else 0. Writes the factors that bring every carrier down to \p
     * noise_var.
     */
    void weigh(const float* interference, float noise_var, float* weights) const;

private:
    int d_span;
    std::vector<float> d_shares; //!< by distance in carriers
};

} // namespace gr::ofdm_im
