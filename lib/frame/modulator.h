// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include "frame/catalog.h"
#include "support/transform.h"

namespace gr::ofdm_im {

//! Turns payloads into bursts. Not for use by two threads at once.
class modulator
{
public:
    modulator(frame_catalog kinds, float amplitude, int rolloff);

    const frame_catalog& kinds() const { return d_kinds; }

    //! The samples in which the last symbol fades out.
    size_t tail() const { return d_rise.size(); }

    //! Writes the frame's samples and tail() more. \p number wraps at packet_numbers.
    void modulate(
        const uint8_t* payload, size_t size, int number, gr_complex* out, int kind = 0);

private:
    //! Each returns the end of what it wrote.
    gr_complex* write_symbols(const gr_complex* data,
                              size_t count,
                              size_t first_symbol,
                              gr_complex* out);
    gr_complex* write_bins(gr_complex* out);
    gr_complex* fade(gr_complex* begin, gr_complex* end) const;

    frame_catalog d_kinds;
    std::shared_ptr<const frame_layout> d_layout; //!< for what all kinds share
    float d_scale;
    transform<false> d_ifft;
    std::vector<int> d_data_bins;
    std::vector<gr_complex> d_preamble;
    std::vector<float> d_rise; //!< a symbol's first samples, by the raised cosine
};

} // namespace gr::ofdm_im
