// SPDX-License-Identifier: GPL-3.0-or-later
#include "blocks/receive/private_receivers.h"
#include "blocks/transmit/paced_transmitter.h"
#include "first_argument.h"
#include "python_caller.h"
#include "receiver/deframer.h"

#include <pybind11/functional.h>

namespace gr::ofdm_im {
namespace {

py::tuple to_tuple(const meter_reading& reading)
{
    const array<double> rows({ reading.points.size(), size_t(point_counts::fields) },
                             reading.points[0].values.data());
    return py::make_tuple(
        rows, reading.samples, reading.clipped, reading.strangers, reading.unreadable);
}

//! For the commands, which have no scheduler. Without samples, the stream ends.
void feed(meter& counter, deframer& frames, std::optional<array<gr_complex>> samples)
{
    const size_t antennas = frames.rx_antennas(),
                 count = samples ? samples->size() / antennas : 0;
    per_antenna<const gr_complex*> each;
    for (size_t a = 0; samples && a < antennas; ++a)
        each.push_back(samples->data() + a * count);
    unlocked([&] {
        frames.read_once();
        frames.keep_reports(true, false);
        if (samples) {
            counter.note_samples(each, count);
            frames.push(each, count);
        } else {
            frames.flush();
        }
        for (const frame_report& frame : frames.log().take_reports())
            counter.note_frame(frame);
        if (!samples)
            counter.end();
    });
}

} // namespace

void bind_meter(py::module& m)
{
    py::class_<meter_plan>(m, "meter_plan")
        .def(
            py::init([](const py::object& format, int bytes, std::vector<double> levels) {
                return meter_plan(format_of(format), bytes, std::move(levels));
            }));

    py::class_<meter_sender>(m, "meter_sender")
        .def(py::init<const meter_plan&,
                      const burst_settings&,
                      std::vector<double>,
                      std::optional<std::int64_t>>())
        .def("settings", [](const meter_sender& frames) { return frames.settings(); })
        .def("next", [](meter_sender& frames) -> py::object {
            const auto f = frames.next();
            if (!f)
                return py::none();
            return py::make_tuple(to_bytes(f->payload), f->number, f->rate, f->gain);
        });
    m.def("meter_source", &make_meter_source);

    py::class_<meter, std::shared_ptr<meter>>(m, "meter")
        .def(py::init<const meter_plan&>())
        .def("feed", &feed)
        .def("note_clipping",
             [](meter& counter, const array<gr_complex>& samples, double ratio) {
                 counter.note_clipping({ samples.data() }, samples.size(), ratio);
             })
        .def("reading", [](const meter& counter) { return to_tuple(counter.reading()); })
        .def("reset",
             [](meter& counter, std::int64_t skipped) {
                 return to_tuple(counter.reset(skipped));
             })
        .def("carriers", [](const meter& counter, int rate) {
            const std::vector<gr_complex> values = counter.carriers(rate);
            return array<gr_complex>(values.size(), values.data());
        });
    m.def("meter_sink",
          [](std::shared_ptr<meter> counter,
             const receiver_settings& settings,
             double samp_rate,
             std::function<void(bool)> review) {
              return make_meter_sink(std::move(counter),
                                     settings,
                                     samp_rate,
                                     [python = std::make_shared<python_caller>(),
                                      review = shared(std::move(review))](bool stops) {
                                         python->call([=] { (*review)(stops); });
                                     });
          });
}

} // namespace gr::ofdm_im
