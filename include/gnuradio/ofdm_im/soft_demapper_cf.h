// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include <gnuradio/block.h>
#include <gnuradio/ofdm_im/scheme.h>

namespace gr::ofdm_im {

/*!
 * \brief Gives ln P(1) / P(0) for each bit of OFDM-IM symbols.
 *
 * Inputs and tags are those of demapper_cb. \p noise_var is the variance of one complex
 * sample's noise.
 */
class OFDM_IM_API soft_demapper_cf : virtual public gr::block
{
public:
    using sptr = std::shared_ptr<soft_demapper_cf>;

    static sptr
    make(const scheme& s, float noise_var, const std::string& length_tag_key = "");

    virtual float noise_var() const = 0;
    virtual void set_noise_var(float noise_var) = 0;
};

} // namespace gr::ofdm_im
