// SPDX-License-Identifier: GPL-3.0-or-later
#include "bindings.h"
#include "support/simd.h"

PYBIND11_MODULE(_native, m)
{
    using namespace gr::ofdm_im;

    // They hold the base classes of the blocks, the equaliser and the header.
    py::module::import("gnuradio.gr");
    py::module::import("gnuradio.digital");

    m.attr("version") = OFDM_IM_VERSION;
    m.def("simd_targets", &simd::targets);
    m.def("simd_target", &simd::current_target);
    m.def("set_simd_target", &simd::set_target);

    bind_selector(m);
    bind_scheme(m);
    bind_spatial(m);
    bind_code(m);
    bind_erasure(m);
    bind_lab(m);
    bind_frame(m);
    bind_blocks(m);
    bind_settings(m);
    bind_transmitters(m);
    bind_receivers(m);
    bind_meter(m);
    bind_mailbox(m);
}
