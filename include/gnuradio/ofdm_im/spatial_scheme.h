// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include <gnuradio/ofdm_im/scheme.h>

namespace gr::ofdm_im {

class codebook;

/*!
 * \brief Spatial modulation: the index bits choose which transmit antennas are active.
 *
 * One *use* of the channel is a subblock of a scheme, with antennas for carriers and a
 * mean energy of 1. Like a scheme it is immutable, cheap to copy and safe to share, and
 * bad settings throw std::invalid_argument.
 *
 * The receiving calls assume y = H x + white Gaussian noise. For each use, \p y has
 * \p rx_antennas samples, and \p channel has H: a row of antennas() gains for each of
 * those. Detection is exact up to 14 bits a use, and docs/spatial-modulation.md says what
 * happens above. A NaN or Inf spoils the bits of its own use only.
 */
class OFDM_IM_API spatial_scheme
{
public:
    struct config {
        int antennas = 0; //!< up to 256, or 64 if several are active
        int active = 1;   //!< each sends a point of its own
        point_list constellation = scheme::points("qpsk");
        ofdm_im::selector::sptr selector = nullptr; //!< "linear" if null
    };

    explicit spatial_scheme(const config& settings);

    int antennas() const { return d_subblock.n(); }
    int active() const { return d_subblock.k(); }
    int index_bits() const { return d_subblock.index_bits(); }
    //! Of one use.
    int bits_per_symbol() const { return d_subblock.bits_per_symbol(); }
    //! The points at the scale they are sent.
    point_list constellation() const;
    const ofdm_im::selector::sptr& selector() const { return d_subblock.selector(); }

    //! One bit a byte in, uses * antennas() samples out.
    void map(const std::uint8_t* bits, std::size_t uses, gr_complex* out) const;

    //! Hard decisions, one bit a byte.
    void demap(const gr_complex* y,
               const gr_complex* channel,
               int rx_antennas,
               std::size_t uses,
               std::uint8_t* bits) const;

    //! Max-log values of ln P(1) / P(0), always finite.
    void llr(const gr_complex* y,
             const gr_complex* channel,
             int rx_antennas,
             std::size_t uses,
             float noise_var,
             float* out) const;

private:
    scheme d_subblock; //!< with unit energy on each active antenna
    float d_amplitude; //!< what makes that 1 in all
    std::shared_ptr<const codebook> d_codebook;
};

} // namespace gr::ofdm_im
