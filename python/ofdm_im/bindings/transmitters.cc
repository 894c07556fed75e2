// SPDX-License-Identifier: GPL-3.0-or-later
#include "blocks/transmit/paced_transmitter.h"
#include "blocks/transmit/tagged_transmitter.h"
#include "first_argument.h"
#include "modulator/trials.h"
#include "python_caller.h"

#include <gnuradio/ofdm_im/transmitter.h>
#include <pybind11/functional.h>

#include <cmath>

namespace gr::ofdm_im {
namespace {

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
                                   const py::kwargs& more)
{
    const burst_settings named{ amplitude,      rolloff,   peak,     whole_rate(rate),
                                length_tag_key, pad_front, pad_back, pad_multiple };
    return transmitter::make(
        format_of(format), with_fields(named, more), max_queue_bytes);
}

paced_transmitter::sptr make_file_source(const py::object& format,
                                         const burst_settings& settings,
                                         int pad_end,
                                         std::function<packet_batch()> next)
{
    return make_packet_source(
        format_of(format),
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

//! With a row for each antenna.
array<gr_complex>
make_burst(burst_maker& maker, const std::string& payload, int number, int rate)
{
    maker.checked_rate(rate);
    array<gr_complex> burst(
        { size_t(maker.kinds().tx_antennas()), maker.length(payload.size(), rate) });
    gr_complex* const out = burst.mutable_data();
    const auto* bytes = reinterpret_cast<const uint8_t*>(payload.data());
    unlocked([&] { maker.make(bytes, payload.size(), number, rate, out); });
    return burst;
}

} // namespace

void bind_transmitters(py::module& m)
{
    block_class<transmitter, gr::sync_block>(
        m,
        "transmitter",
        "Turns each PDU on the port 'pdus' into one burst of samples. It also takes the "
        "keyword pad_idle.")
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
             "peak"_a = py::none())
        .def("rate", &transmitter::rate)
        .def(
            "set_rate",
            [](transmitter& block, double rate) { block.set_rate(whole_rate(rate)); },
            "rate"_a)
        .def("packets", &transmitter::packets)
        .def("dropped", &transmitter::dropped);

    block_class<paced_transmitter>(m, "paced_transmitter")
        .def("packets", &paced_transmitter::packets)
        .def("rate", &paced_transmitter::rate)
        .def("set_rate", &paced_transmitter::set_rate);
    m.def("packet_source", &make_file_source);
    m.def("stream_transmitter",
          [](const py::object& format,
             const burst_settings& settings,
             int pad_end,
             int packet_bytes,
             int record_bytes) {
              return make_stream_transmitter(
                  format_of(format), settings, pad_end, packet_bytes, record_bytes);
          });
    m.def("tagged_transmitter", &make_tagged_transmitter);

    py::class_<burst_maker>(m, "burst_maker")
        .def(py::init([](const py::object& format, const burst_settings& settings) {
            return std::make_unique<burst_maker>(format_of(format), settings);
        }))
        .def("length",
             [](const burst_maker& maker, size_t payload_bytes, int rate) {
                 return maker.length(payload_bytes, maker.checked_rate(rate));
             })
        .def("rate", [](const burst_maker& maker) { return maker.settings().rate; })
        .def("passes_trials",
             [](const burst_maker& maker, int rate, float snr_db, size_t bytes) {
                 const frame_layout& layout =
                     maker.kinds().layout(maker.checked_rate(rate));
                 const point_list gains(layout.payload.carriers(),
                                        std::pow(10.0f, snr_db / 20));
                 return passes_trials(layout, gains, 1, bytes);
             })
        .def("make", &make_burst);
}

} // namespace gr::ofdm_im
