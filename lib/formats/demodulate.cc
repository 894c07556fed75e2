// SPDX-License-Identifier: GPL-3.0-or-later
// The members of the two formats that need the receiver.

#include "receiver/deframer.h"

namespace gr::ofdm_im {
namespace {

std::vector<packet> read_all(const any_format& format,
                             const gr_complex* samples,
                             size_t count,
                             double effort,
                             int rx_antennas)
{
    receiver_settings settings;
    settings.effort = effort;
    settings.rx_antennas = rx_antennas;
    deframer receiver(format, settings);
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
