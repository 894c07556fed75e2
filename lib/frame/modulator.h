// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include "frame/body.h"
#include "frame/header.h"
#include "support/transform.h"

namespace gr::ofdm_im {

//! Turns payloads into bursts. Not for use by two threads at once.
class modulator
{
public:
    modulator(const frame_format& format, float amplitude, int rolloff);

    //! The samples in which the last symbol fades out.
    size_t tail() const { return d_rise.size(); }

    //! Writes format.frame_samples(size) + tail() samples. \p number is taken modulo
    //! 4096.
    void modulate(const uint8_t* payload, size_t size, int number, gr_complex* out);

private:
    //! Each returns the end of what it wrote.
    gr_complex* write_symbols(const gr_complex* data,
                              size_t count,
                              size_t first_symbol,
                              gr_complex* out);
    gr_complex* write_bins(gr_complex* out);
    gr_complex* fade(gr_complex* begin, gr_complex* end) const;

    std::shared_ptr<const frame_layout> d_layout;
    float d_scale;
    header_coder d_header;
    body_coder d_body;
    transform<false> d_ifft;
    std::vector<int> d_data_bins;
    std::vector<gr_complex> d_preamble;
    std::vector<float> d_rise; //!< a symbol's first samples, by the raised cosine
};

} // namespace gr::ofdm_im
