// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

// The senders of files, byte streams and test frames. A packet is made only when there is
// room for its samples, so the radio sets the pace and memory stays level.

#include "blocks/transmit/burst_output.h"
#include "meter/sender.h"

#include <functional>

namespace gr::ofdm_im {

//! It ends when its packets do, after \p pad_end zeros that push out a radio's queue.
class OFDM_IM_API paced_transmitter : public gr::block
{
public:
    using sptr = std::shared_ptr<paced_transmitter>;

    std::uint64_t packets() const { return d_output.packets(); }
    int rate() const { return d_output.rate(); }
    void set_rate(int rate);

    bool start() override;

protected:
    paced_transmitter(const std::string& name,
                      int inputs,
                      const any_format& format,
                      const burst_settings& settings,
                      int pad_end);

    //! For general_work(). \p refill sends a packet if it has one, and returns false if
    //! none will follow.
    int
    write(gr_vector_void_star& outputs, int room, const std::function<bool()>& refill);

    burst_output d_output;

private:
    const int d_pad_end;
    bool d_owes_padding = false;
};

using packet_batch = std::vector<std::string>;
//! Gives an empty batch at the end, and none if it is to be asked again.
using next_batch = std::function<std::optional<packet_batch>()>;

//! Sends the packets that \p next gives, a few at a time.
OFDM_IM_API paced_transmitter::sptr make_packet_source(const any_format& format,
                                                       const burst_settings& settings,
                                                       int pad_end,
                                                       next_batch next);

OFDM_IM_API paced_transmitter::sptr make_meter_source(meter_sender frames, int pad_end);

//! Cuts a stream of bytes into packets. One is short if the stream ends or goes quiet.
//! None splits a record.
OFDM_IM_API paced_transmitter::sptr
make_stream_transmitter(const any_format& format,
                        const burst_settings& settings,
                        int pad_end,
                        int packet_bytes,
                        int record_bytes);

} // namespace gr::ofdm_im
