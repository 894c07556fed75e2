// SPDX-License-Identifier: GPL-3.0-or-later
#include "blocks/receive/private_receivers.h"
#include "blocks/receive/receiver_block.h"
#include "first_argument.h"
#include "python_caller.h"

#include <gnuradio/ofdm_im/receiver.h>
#include <pybind11/functional.h>

namespace gr::ofdm_im {
namespace {

receiver::sptr make_receiver(const py::object& format,
                             double samp_rate,
                             const std::optional<adaptive_format>& also,
                             double effort,
                             int threads,
                             int rx_antennas,
                             const py::kwargs& more)
{
    const receiver_settings named{ also, effort, threads, rx_antennas };
    return receiver::make(format_of(format), with_fields(named, more), samp_rate);
}

receiver::sptr
make_file_sink(const py::object& format,
               const receiver_settings& settings,
               std::function<void(py::list)> take,
               std::function<void(std::uint64_t, std::uint64_t, std::uint64_t)> stopped)
{
    const auto python = std::make_shared<python_caller>();
    return make_packet_sink(
        format_of(format),
        settings,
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

void bind_receivers(py::module& m)
{
    block_class<receiver>(
        m, "receiver", "Finds frames, and sends each intact payload to the port 'pdus'.")
        .def(py::init(&make_receiver),
             "frame_format"_a,
             "samp_rate"_a = 0.0,
             "also"_a = py::none(),
             "effort"_a = 1.0,
             "threads"_a = 1,
             "rx_antennas"_a = 1)
        .def("packets", &receiver::packets)
        .def("frames_seen", &receiver::frames_seen)
        .def("header_failures", &receiver::header_failures)
        .def("crc_failures", &receiver::crc_failures)
        .def("retries_skipped", &receiver::retries_skipped)
        .def("snr_db", &receiver::snr_db)
        .def("_give_at_once", [](receiver& block) {
            dynamic_cast<receiver_block&>(block).give_at_once();
        });

    m.def("packet_sink", &make_file_sink);
    m.def("close_python_calls",
          &python_caller::close_all,
          py::call_guard<py::gil_scoped_release>());
    block_class<stream_receiver, receiver>(m, "stream_receiver")
        .def(py::init([](const py::object& format, const receiver_settings& settings) {
            return stream_receiver::make(format_of(format), settings);
        }))
        .def("lost", &stream_receiver::lost);
    m.def("tagged_receiver", &make_tagged_receiver);
}

} // namespace gr::ofdm_im
