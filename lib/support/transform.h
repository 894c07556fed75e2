// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include <gnuradio/gr_complex.h>
#include <gnuradio/ofdm_im/api.h>

#include <memory>

namespace gr::ofdm_im {

//! One of GNU Radio's FFTs, on loan from a pool, because planning takes milliseconds.
template <bool Forward>
class OFDM_IM_API transform
{
public:
    explicit transform(int size);
    ~transform();

    gr_complex* input() { return d_input; }

    //! Leaves the input as it was. Neither direction is normalised.
    const gr_complex* run();

private:
    struct plan; // hides GNU Radio's logger, which triples the time to compile a file

    int d_size;
    std::unique_ptr<plan> d_plan;
    gr_complex* d_input;
};

} // namespace gr::ofdm_im
