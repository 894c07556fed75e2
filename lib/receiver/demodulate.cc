// SPDX-License-Identifier: GPL-3.0-or-later
// The one member of frame_format that needs the receiver.

#include "receiver/deframer.h"

namespace gr::ofdm_im {

std::vector<packet> frame_format::demodulate(const gr_complex* samples,
                                             size_t count) const
{
    deframer receiver(*this);
    receiver.push(samples, count);
    receiver.flush();
    return receiver.take_packets();
}

} // namespace gr::ofdm_im
