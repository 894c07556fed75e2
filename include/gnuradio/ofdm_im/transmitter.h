// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include <gnuradio/ofdm_im/settings.h>
#include <gnuradio/sync_block.h>

namespace gr::ofdm_im {

/*!
 * \brief Turns each PDU on the port "pdus" into one burst of samples.
 *
 * A PDU has 1 to 4091 bytes; any other message is logged, counted and dropped. The first
 * sample of a burst has the length tag, and a "tx_time" tag if the PDU's metadata has
 * one.
 *
 * With an adaptive_format, a PDU goes out at the "rate" in its metadata, or else at the
 * rate() in force when its burst starts. A frame_format has only rate 0, and ignores that
 * key. The port "command" sets rate(): it takes the pair ("rate" . n), or a dictionary
 * with that key.
 *
 * PDUs wait in memory until their samples are taken. Past \p max_queue_bytes, where each
 * counts 128 bytes more than it holds, new ones are counted and dropped.
 *
 * It has an output for each of the format's antennas, and each gets the tags.
 */
class OFDM_IM_API transmitter : virtual public gr::sync_block
{
public:
    using sptr = std::shared_ptr<transmitter>;

    static constexpr std::int64_t default_max_queue_bytes = 1 << 30;

    static sptr make(const any_format& format,
                     const burst_settings& settings,
                     std::int64_t max_queue_bytes = default_max_queue_bytes);

    //! These two take some fields of burst_settings one by one.
    static sptr make(const frame_format& format,
                     float amplitude = frame_format::default_amplitude,
                     const std::string& length_tag_key = "packet_len",
                     int pad_front = 0,
                     int pad_back = 0,
                     int pad_multiple = 1,
                     int rolloff = 0,
                     std::int64_t max_queue_bytes = default_max_queue_bytes,
                     std::optional<float> peak = std::nullopt);
    static sptr make(const adaptive_format& format,
                     float amplitude = frame_format::default_amplitude,
                     const std::string& length_tag_key = "packet_len",
                     int pad_front = 0,
                     int pad_back = 0,
                     int pad_multiple = 1,
                     int rolloff = 0,
                     std::int64_t max_queue_bytes = default_max_queue_bytes,
                     int rate = 0,
                     std::optional<float> peak = std::nullopt);

    virtual int rate() const = 0;
    virtual void set_rate(int rate) = 0;

    //! Bursts that have left the block.
    virtual std::uint64_t packets() const = 0;
    virtual std::uint64_t dropped() const = 0;
};

} // namespace gr::ofdm_im
