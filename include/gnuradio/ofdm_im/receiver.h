// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include <gnuradio/block.h>
#include <gnuradio/ofdm_im/settings.h>

namespace gr::ofdm_im {

/*!
 * \brief Finds frames in a stream, and sends each intact payload to the port "pdus".
 *
 * The metadata has "number", "position", "snr_db", "cfo_carriers", "channel", "dip_db"
 * and "fade_db", as in struct packet, and "rate" if the frame names one. It has "cfo_hz"
 * once the sample rate is known, from an "rx_rate" tag or \p samp_rate, and "rx_time"
 * once an "rx_time" tag has come too.
 *
 * With several antennas, the metadata has "antenna_snr_db" too. Tags count on input 0.
 *
 * The port "frames" gets a dictionary for each frame that was found, intact or not, with
 * the keys that docs/reference.md lists. The optional output has the equalised data
 * carriers of every frame that was read, with that dictionary as the tag "frame".
 */
class OFDM_IM_API receiver : virtual public gr::block
{
public:
    using sptr = std::shared_ptr<receiver>;

    static sptr make(const any_format& format,
                     const receiver_settings& settings,
                     double samp_rate = 0);

    //! These two take some fields of receiver_settings one by one.
    static sptr make(const any_format& format,
                     double samp_rate = 0,
                     double effort = 1,
                     int threads = 1,
                     int rx_antennas = 1);
    static sptr make(const frame_format& format,
                     double samp_rate,
                     const adaptive_format& also,
                     double effort = 1,
                     int threads = 1,
                     int rx_antennas = 1);

    virtual std::uint64_t packets() const = 0;
    virtual std::uint64_t frames_seen() const = 0;
    virtual std::uint64_t header_failures() const = 0;
    virtual std::uint64_t crc_failures() const = 0;
    //! Those that the budget did not allow.
    virtual std::uint64_t retries_skipped() const = 0;
    //! Of the last frame's header, whether the frame passed or not. NaN before the first.
    virtual double snr_db() const = 0;
};

} // namespace gr::ofdm_im
