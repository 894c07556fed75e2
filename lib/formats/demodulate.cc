// SPDX-License-Identifier: GPL-3.0-or-later
// The members of the two formats that need the receiver.

#include "receiver/deframer.h"

#include <utility>

namespace gr::ofdm_im {
namespace {

std::vector<packet> read_all(frame_catalog kinds,
                             const gr_complex* samples,
                             size_t count,
                             double effort,
                             int rx_antennas)
{
    deframer receiver(std::move(kinds), effort, 1, rx_antennas);
    receiver.push(samples, count);
    receiver.flush();
    return receiver.take_packets();
}

} // namespace

std::vector<packet> frame_format::demodulate(const gr_complex* samples,
                                             size_t count,
                                             double effort,
                                             int rx_antennas) const
{
    return read_all(*this, samples, count, effort, rx_antennas);
}

std::vector<packet> adaptive_format::demodulate(const gr_complex* samples,
                                                size_t count,
                                                double effort,
                                                int rx_antennas) const
{
    return read_all(*this, samples, count, effort, rx_antennas);
}

} // namespace gr::ofdm_im
