// SPDX-License-Identifier: GPL-3.0-or-later
// The released forms of transmitter::make(). New settings do not come here.

#include <gnuradio/ofdm_im/transmitter.h>

namespace gr::ofdm_im {

transmitter::sptr transmitter::make(const frame_format& format,
                                    float amplitude,
                                    const std::string& length_tag_key,
                                    int pad_front,
                                    int pad_back,
                                    int pad_multiple,
                                    int rolloff,
                                    std::int64_t max_queue_bytes,
                                    std::optional<float> peak)
{
    return make(format,
                burst_settings{ amplitude,
                                rolloff,
                                peak,
                                0,
                                length_tag_key,
                                pad_front,
                                pad_back,
                                pad_multiple },
                max_queue_bytes);
}

transmitter::sptr transmitter::make(const adaptive_format& format,
                                    float amplitude,
                                    const std::string& length_tag_key,
                                    int pad_front,
                                    int pad_back,
                                    int pad_multiple,
                                    int rolloff,
                                    std::int64_t max_queue_bytes,
                                    int rate,
                                    std::optional<float> peak)
{
    return make(format,
                burst_settings{ amplitude,
                                rolloff,
                                peak,
                                rate,
                                length_tag_key,
                                pad_front,
                                pad_back,
                                pad_multiple },
                max_queue_bytes);
}

} // namespace gr::ofdm_im
