// SPDX-License-Identifier: GPL-3.0-or-later
#include "first_argument.h"
#include "support/require.h"

#include <gnuradio/ofdm_im/demapper_cb.h>
#include <gnuradio/ofdm_im/equalizer.h>
#include <gnuradio/ofdm_im/mapper_bc.h>
#include <gnuradio/ofdm_im/packet_header.h>
#include <gnuradio/ofdm_im/receiver.h>
#include <gnuradio/ofdm_im/soft_demapper_cf.h>
#include <gnuradio/ofdm_im/transmitter.h>

#include <cmath>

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

//! Companion's sliders give floats.
int whole_rate(double rate)
{
    require(rate == std::floor(rate) && std::abs(rate) < 1e9,
            "rate = ",
            rate,
            ": must be the number of a rate");
    return int(rate);
}

transmitter::sptr make_transmitter(const py::object& format,
                                   float amplitude,
                                   const std::string& length_tag_key,
                                   int pad_front,
                                   int pad_back,
                                   int pad_multiple,
                                   int rolloff,
                                   std::int64_t max_queue_bytes,
                                   double rate,
                                   std::optional<float> peak,
                                   int pad_idle)
{
    const auto block = with_format(format, [&](const auto& f) {
        const auto make = [&](auto... last) {
            return transmitter::make(f,
                                     amplitude,
                                     length_tag_key,
                                     pad_front,
                                     pad_back,
                                     pad_multiple,
                                     rolloff,
                                     max_queue_bytes,
                                     last...);
        };
        if constexpr (std::is_same_v<decltype(f), const adaptive_format&>)
            return make(0, peak, pad_idle);
        else
            return make(peak, pad_idle);
    });
    block->set_rate(whole_rate(rate));
    return block;
}

receiver::sptr make_receiver(const py::object& format,
                             double samp_rate,
                             const adaptive_format* also,
                             double effort,
                             int threads,
                             int rx_antennas)
{
    if (!also)
        return with_format(format, [&](const auto& f) {
            return receiver::make(f, samp_rate, effort, threads, rx_antennas);
        });
    require(
        !py::isinstance<adaptive_format>(format),
        "also goes with a frame_format: a receiver reads one adaptive_format at most");
    return receiver::make(first_argument<frame_format>(format),
                          samp_rate,
                          *also,
                          effort,
                          threads,
                          rx_antennas);
}

} // namespace

void bind_blocks(py::module& m)
{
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

    block_class<transmitter, gr::sync_block>(
        m, "transmitter", "Turns each PDU on the port 'pdus' into one burst of samples.")
        .def(py::init(&make_transmitter),
             "frame_format"_a,
             "amplitude"_a = frame_format::default_amplitude,
             "length_tag_key"_a = "packet_len",
             "pad_front"_a = 0,
             "pad_back"_a = 0,
             "pad_multiple"_a = 1,
             "rolloff"_a = 0,
             "max_queue_bytes"_a = transmitter::default_max_queue_bytes,
             "rate"_a = 0,
             "peak"_a = py::none(),
             "pad_idle"_a = 0)
        .def("rate", &transmitter::rate)
        .def(
            "set_rate",
            [](transmitter& block, double rate) { block.set_rate(whole_rate(rate)); },
            "rate"_a)
        .def("packets", &transmitter::packets)
        .def("dropped", &transmitter::dropped);

    block_class<receiver>(
        m, "receiver", "Finds frames, and sends each intact payload to the port 'pdus'.")
        .def(py::init(&make_receiver),
             "frame_format"_a,
             "samp_rate"_a = 0.0,
             "also"_a = nullptr,
             "effort"_a = 1.0,
             "threads"_a = 1,
             "rx_antennas"_a = 1)
        .def("packets", &receiver::packets)
        .def("frames_seen", &receiver::frames_seen)
        .def("header_failures", &receiver::header_failures)
        .def("crc_failures", &receiver::crc_failures)
        .def("retries_skipped", &receiver::retries_skipped);
}

} // namespace gr::ofdm_im
