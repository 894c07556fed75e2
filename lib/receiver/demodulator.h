// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include "receiver/frame_reader.h"

namespace gr::ofdm_im {

/*!
 * Decides how much care the header and the payload of a frame get.
 *
 * A frame gets more only while it fails: see the table in demodulator.cc. An I/Q image is
 * the radio's, so the last one whose repair gave a packet is kept for later frames.
 */
class demodulator
{
public:
    explicit demodulator(frame_catalog kinds);

    preamble measure(sample_view samples, sighting frame);

    //! \p start takes any repairs that the header needed.
    std::optional<header_fields> read_header(sample_view samples, preamble& start);

    void note_header(header_fields header, packet& result) const;

    bool is_coded(header_fields header) const
    {
        return d_reader.kinds().layout(header.kind).coded;
    }

    //! What the last read measured on its frame.
    void describe(const preamble& start, packet& result) const;

    //! Where the last FFT window ends if the sample clocks agree.
    std::int64_t nominal_end(const preamble& start, header_fields header) const;

    struct outcome {
        bool intact;
        packet contents;
        std::int64_t end_wanted; //!< past the limit if the clock's drift ran into it
    };

    //! \p equalized, if not null, gets the data carriers.
    outcome read_payload(located_frame frame, std::vector<gr_complex>* equalized);

private:
    std::optional<header_fields> read_header(located_frame& frame,
                                             const frame_layout& kind);

    frame_reader d_reader;
    const frame_layout& d_layout; //!< for what all kinds share
    pass_result d_pass;
    gr_complex d_image = 0;
};

} // namespace gr::ofdm_im
