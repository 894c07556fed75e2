// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include <gnuradio/block.h>
#include <gnuradio/endianness.h>
#include <gnuradio/ofdm_im/spatial_scheme.h>

namespace gr::ofdm_im {

/*!
 * \brief Maps bytes to a stream for each transmit antenna, with one item a use.
 *
 * The arguments, padding and tags are those of mapper_bc. Every output gets the tags.
 */
class OFDM_IM_API spatial_mapper_bc : virtual public gr::block
{
public:
    using sptr = std::shared_ptr<spatial_mapper_bc>;

    static sptr make(const spatial_scheme& s,
                     bool packed = true,
                     const std::string& length_tag_key = "",
                     endianness_t endianness = GR_LSB_FIRST);
};

/*!
 * \brief Detects spatial modulation: the inverse of spatial_mapper_bc.
 *
 * There is an input for each receive antenna. One more, the last, has the channel: for
 * each use a vector of rx_antennas rows, each with a gain for every transmit antenna.
 *
 * The other arguments and the tags, which are read on input 0, are those of demapper_cb.
 */
class OFDM_IM_API spatial_demapper_cb : virtual public gr::block
{
public:
    using sptr = std::shared_ptr<spatial_demapper_cb>;

    static sptr make(const spatial_scheme& s,
                     int rx_antennas = 1,
                     bool packed = true,
                     const std::string& length_tag_key = "",
                     endianness_t endianness = GR_LSB_FIRST);
};

/*!
 * \brief Gives ln P(1) / P(0) for each bit of spatial modulation.
 *
 * Inputs and tags are those of spatial_demapper_cb. \p noise_var is the variance of one
 * complex sample's noise.
 */
class OFDM_IM_API spatial_soft_demapper_cf : virtual public gr::block
{
public:
    using sptr = std::shared_ptr<spatial_soft_demapper_cf>;

    static sptr make(const spatial_scheme& s,
                     float noise_var,
                     int rx_antennas = 1,
                     const std::string& length_tag_key = "");

    virtual float noise_var() const = 0;
    virtual void set_noise_var(float noise_var) = 0;
};

} // namespace gr::ofdm_im
