// SPDX-License-Identifier: GPL-3.0-or-later
#include "blocks/paced_link.h"

#include "first_argument.h"

#include <pybind11/functional.h>

namespace gr::ofdm_im {
namespace {

frame_catalog catalog_of(const py::object& format)
{
    return with_format(format, [](const auto& f) { return frame_catalog(f); });
}

block_sptr
packet_sink(const py::object& format,
            int rx_antennas,
            std::function<void(py::list)> take,
            std::function<void(std::uint64_t, std::uint64_t, std::uint64_t)> stopped)
{
    return make_packet_sink(
        catalog_of(format),
        rx_antennas,
        [take](const std::vector<packet>& packets) {
            py::gil_scoped_acquire gil;
            py::list payloads;
            for (const packet& p : packets)
                payloads.append(to_bytes(p.payload));
            take(payloads);
        },
        [stopped](const frame_log::counters& counts) {
            stopped(counts.frames_seen, counts.header_failures, counts.crc_failures);
        });
}

} // namespace

void bind_paced_link(py::module& m)
{
    py::class_<burst_settings>(m, "burst_settings")
        .def(py::init<float,
                      std::string,
                      int,
                      int,
                      int,
                      int,
                      int,
                      std::optional<float>,
                      int>());

    block_class<paced_transmitter>(m, "paced_transmitter")
        .def("packets", &paced_transmitter::packets)
        .def("rate", &paced_transmitter::rate)
        .def("set_rate", &paced_transmitter::set_rate);
    m.def("packet_source",
          [](const py::object& format,
             const burst_settings& settings,
             int pad_end,
             std::function<std::vector<std::string>()> next) {
              return make_packet_source(catalog_of(format), settings, pad_end, next);
          });
    m.def("stream_transmitter",
          [](const py::object& format,
             const burst_settings& settings,
             int pad_end,
             int packet_bytes) {
              return make_stream_transmitter(
                  catalog_of(format), settings, pad_end, packet_bytes);
          });

    m.def("packet_sink", &packet_sink);
    block_class<stream_receiver>(m, "stream_receiver")
        .def(py::init([](const py::object& format, int rx_antennas) {
            return stream_receiver::make(catalog_of(format), rx_antennas);
        }))
        .def("packets", &stream_receiver::packets)
        .def("lost", &stream_receiver::lost);
}

} // namespace gr::ofdm_im
