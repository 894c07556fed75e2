// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include <gnuradio/block.h>
#include <gnuradio/ofdm_im/adaptive_format.h>

namespace gr::ofdm_im {

/*!
 * \brief Finds frames in a stream, and sends each intact payload to the port "pdus".
 *
 * The metadata has "number", "position", "snr_db", "cfo_carriers" and "channel", as in
 * struct packet, and "rate" if the frame names one. It has "cfo_hz" once the sample rate
 * is known, from an "rx_rate" tag or \p samp_rate, and "rx_time" once an "rx_time" tag
 * has come too.
 *
 * The optional output has the equalised data carriers of every frame with a good header.
 */
class OFDM_IM_API receiver : virtual public gr::block
{
public:
    using sptr = std::shared_ptr<receiver>;

    static sptr make(const frame_format& format, double samp_rate = 0);
    static sptr make(const adaptive_format& format, double samp_rate = 0);
    //! Reads the frames of both formats, which must share their carriers.
    static sptr
    make(const frame_format& format, double samp_rate, const adaptive_format& also);

    virtual std::uint64_t packets() const = 0;
    virtual std::uint64_t frames_seen() const = 0;
    virtual std::uint64_t header_failures() const = 0;
    virtual std::uint64_t crc_failures() const = 0;
};

} // namespace gr::ofdm_im
