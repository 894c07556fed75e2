// SPDX-License-Identifier: GPL-3.0-or-later
#include "first_argument.h"

#include <gnuradio/hier_block2.h>
#include <gnuradio/ofdm_im/demapper_cb.h>
#include <gnuradio/ofdm_im/equalizer.h>
#include <gnuradio/ofdm_im/mapper_bc.h>
#include <gnuradio/ofdm_im/packet_header.h>
#include <gnuradio/ofdm_im/soft_demapper_cf.h>

namespace gr::ofdm_im {
namespace {

template <class Block>
void bind_byte_block(py::module& m, const char* name, const char* doc)
{
    block_class<Block>(m, name, doc)
        .def(py::init(checking_first(&Block::make)),
             "scheme"_a,
             "packed"_a = true,
             "length_tag_key"_a = "",
             "endianness"_a = GR_LSB_FIRST);
}

// A hierarchical block keeps both ends of its connections alive. With a pointer that
// owns it, it would keep itself and its inner block for ever.
void forward_port(const basic_block_sptr& outer,
                  const basic_block_sptr& inner,
                  const std::string& name,
                  bool is_input)
{
    auto& hier = dynamic_cast<hier_block2&>(*outer);
    const basic_block_sptr unowned(basic_block_sptr(), outer.get());
    if (is_input) {
        hier.message_port_register_hier_in(pmt::intern(name));
        hier.msg_connect(unowned, name, inner, name);
    } else {
        hier.message_port_register_hier_out(pmt::intern(name));
        hier.msg_connect(inner, name, unowned, name);
    }
}

} // namespace

void bind_blocks(py::module& m)
{
    m.def("forward_port", &forward_port, "outer"_a, "inner"_a, "name"_a, "is_input"_a);

    bind_byte_block<mapper_bc>(
        m,
        "mapper_bc",
        "Maps bytes to the carriers of OFDM-IM symbols, as a scalar stream.");
    bind_byte_block<demapper_cb>(
        m,
        "demapper_cb",
        "Detects OFDM-IM symbols. The optional input 1 has the channel gains.");

    block_class<soft_demapper_cf>(
        m,
        "soft_demapper_cf",
        "Gives ln P(1) / P(0) for each bit. The optional input 1 has the channel gains.")
        .def(py::init(checking_first(&soft_demapper_cf::make)),
             "scheme"_a,
             "noise_var"_a,
             "length_tag_key"_a = "")
        .def("noise_var", &soft_demapper_cf::noise_var)
        .def("set_noise_var", &soft_demapper_cf::set_noise_var, "noise_var"_a);

    py::class_<equalizer, digital::ofdm_equalizer_base, equalizer::sptr>(
        m, "equalizer", "An OFDM-IM equaliser for digital.ofdm_frame_equalizer_vcvc.")
        .def(py::init(checking_first(&equalizer::make)),
             "scheme"_a,
             "fft_len"_a,
             "occupied_carriers"_a,
             "pilot_carriers"_a,
             "pilot_symbols"_a,
             "symbols_skipped"_a = 1,
             "soft"_a = false);

    py::class_<packet_header, digital::packet_header_ofdm, packet_header::sptr>(
        m, "packet_header", "The stock OFDM header, for an OFDM-IM payload.")
        .def(py::init(checking_first(&packet_header::make)),
             "scheme"_a,
             "length_tag_key"_a = "packet_len",
             "frame_length_tag_key"_a = "frame_len",
             "number_tag_key"_a = "packet_num",
             "scramble"_a = true);
}

} // namespace gr::ofdm_im
