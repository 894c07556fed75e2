// SPDX-License-Identifier: GPL-3.0-or-later
#include "blocks/receive/private_receivers.h"
#include "blocks/transmit/paced_transmitter.h"

#include "first_argument.h"
#include "python_caller.h"

#include <pybind11/functional.h>

namespace gr::ofdm_im {
namespace {

frame_catalog catalog_of(const py::object& format)
{
    return with_format(format, [](const auto& f) { return frame_catalog(f); });
}

//! A function from Python, which a thread without the GIL may copy.
template <class Signature>
auto shared(std::function<Signature> function)
{
    return std::make_shared<const std::function<Signature>>(std::move(function));
}

paced_transmitter::sptr make_file_source(const py::object& format,
                                         const burst_settings& settings,
                                         int pad_end,
                                         std::function<packet_batch()> next)
{
    return make_packet_source(
        catalog_of(format),
        settings,
        pad_end,
        [python = std::make_shared<python_caller>(),
         next = shared(std::move(next)),
         batch = std::make_shared<packet_batch>()]() -> std::optional<packet_batch> {
            // A call that was given up has left its batch for this one.
            const bool ended = python->call([=] {
                if (batch->empty())
                    *batch = (*next)();
            });
            return ended ? std::optional(std::exchange(*batch, {})) : std::nullopt;
        });
}

std::shared_ptr<packet_sink>
make_file_sink(const py::object& format,
               int rx_antennas,
               std::function<void(py::list)> take,
               std::function<void(std::uint64_t, std::uint64_t, std::uint64_t)> stopped)
{
    const auto python = std::make_shared<python_caller>();
    return packet_sink::make(
        catalog_of(format),
        rx_antennas,
        [python, take = shared(std::move(take))](std::vector<packet> packets) {
            python->call([take, packets = std::move(packets)] {
                py::list payloads;
                for (const packet& p : packets)
                    payloads.append(to_bytes(p.payload));
                (*take)(payloads);
            });
        },
        [python,
         stopped = shared(std::move(stopped))](const frame_log::counters& counts) {
            python->call([stopped, counts] {
                (*stopped)(
                    counts.frames_seen, counts.header_failures, counts.crc_failures);
            });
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
    m.def("packet_source", &make_file_source);
    m.def("stream_transmitter",
          [](const py::object& format,
             const burst_settings& settings,
             int pad_end,
             int packet_bytes) {
              return make_stream_transmitter(
                  catalog_of(format), settings, pad_end, packet_bytes);
          });

    block_class<packet_sink>(m, "packet_sink")
        .def(py::init(&make_file_sink))
        .def("snr_db", &packet_sink::snr_db);
    m.def("close_python_calls",
          &python_caller::close_all,
          py::call_guard<py::gil_scoped_release>());
    block_class<stream_receiver>(m, "stream_receiver")
        .def(py::init([](const py::object& format, int rx_antennas) {
            return stream_receiver::make(catalog_of(format), rx_antennas);
        }))
        .def("packets", &stream_receiver::packets)
        .def("lost", &stream_receiver::lost);
}

} // namespace gr::ofdm_im
