// SPDX-License-Identifier: GPL-3.0-or-later
#include "first_argument.h"
#include "frame/ladder.h"
#include "receiver/deframer.h"
#include "support/require.h"

namespace gr::ofdm_im {
namespace {

using samples = array<gr_complex>;

template <class T>
array<T> to_array(const std::vector<T>& values)
{
    return array<T>(values.size(), values.data());
}

//! With an axis for the receive antennas, and one for the transmit antennas, if several.
samples channel_of(const packet& p)
{
    std::vector<size_t> shape;
    size_t gains = p.channel.size();
    for (const size_t antennas : { p.antenna_snr_db.size(), size_t(p.tx_antennas) })
        if (antennas > 1) {
            shape.push_back(antennas);
            gains /= antennas;
        }
    shape.push_back(gains);
    return samples(shape, p.channel.data());
}

//! \p in is flat, or has a row for each antenna.
int antennas_of(const samples& in)
{
    return in.ndim() == 2 ? std::min<py::ssize_t>(in.shape(0), INT_MAX) : 1;
}
size_t length_of(const samples& in) { return in.ndim() == 2 ? in.shape(1) : in.size(); }

//! Each packet as the fields of Python's packet class, in order.
py::list to_tuples(const std::vector<packet>& packets)
{
    py::list tuples;
    for (const packet& p : packets)
        tuples.append(py::make_tuple(to_bytes(p.payload),
                                     p.number,
                                     p.position,
                                     p.snr_db,
                                     p.cfo_carriers,
                                     channel_of(p),
                                     p.rate,
                                     p.dip_db,
                                     p.fade_db,
                                     py::tuple(py::cast(p.antenna_snr_db))));
    return tuples;
}

py::list to_tuples(const std::vector<frame_report>& reports)
{
    py::list tuples;
    for (const frame_report& r : reports)
        tuples.append(py::make_tuple(r.result_name(),
                                     r.samples,
                                     r.bytes,
                                     to_tuples(std::vector{ r.contents })[0],
                                     to_array(r.carriers)));
    return tuples;
}

template <class Format>
py::list demodulate(const Format& format, const samples& in, double effort)
{
    return to_tuples(unlocked([&] {
        return format.demodulate(in.data(), length_of(in), effort, antennas_of(in));
    }));
}

using config = frame_format::config;

template <class Scheme>
frame_format make_format(const Scheme& s,
                         int fft_len,
                         int cp_len,
                         const carrier_lists& occupied,
                         const carrier_lists& pilots,
                         decltype(config::pilot_symbols) pilot_symbols,
                         decltype(config::sync_word1) sync1,
                         decltype(config::sync_word2) sync2,
                         const std::string& fec,
                         bool scramble,
                         std::optional<double> shaped_bits,
                         int tx_antennas,
                         bool moving_pilots)
{
    const auto first = [](const carrier_lists& sets) {
        return sets.empty() ? std::nullopt : std::optional(sets[0]);
    };
    const auto more = [](const carrier_lists& sets) {
        return carrier_lists(sets.begin() + !sets.empty(), sets.end());
    };
    return frame_format(s,
                        { fft_len,
                          cp_len,
                          first(occupied),
                          first(pilots),
                          pilot_symbols,
                          sync1,
                          sync2,
                          fec,
                          scramble,
                          shaped_bits,
                          tx_antennas,
                          moving_pilots,
                          more(occupied),
                          more(pilots) });
}

void bind_format(py::module& m)
{
    py::class_<frame_format>(m, "frame_format")
        .def(py::init(&make_format<scheme>))
        .def(py::init(&make_format<spatial_scheme>))
        .def("_antennas",
             [](const frame_format& f) {
                 return std::pair(f.settings().tx_antennas, f.least_rx_antennas());
             })
        .def("_complete_settings",
             [](const frame_format& f) {
                 const config& c = f.settings();
                 return py::make_tuple(
                     all_sets(c.occupied_carriers, c.more_occupied_carriers),
                     all_sets(c.pilot_carriers, c.more_pilot_carriers),
                     c.pilot_symbols,
                     c.sync_word1,
                     c.sync_word2);
             })
        .def("_air_format", &frame_format::air_format)
        .def("_bits_per_carrier", &frame_format::bits_per_carrier)
        .def("_frame_samples", &frame_format::frame_samples)
        .def("_modulate",
             [](const frame_format& f,
                const std::string& payload,
                int number,
                float amplitude,
                int rolloff,
                std::optional<float> peak) {
                 const auto* bytes = reinterpret_cast<const uint8_t*>(payload.data());
                 return to_array(unlocked([&] {
                     return f.modulate(
                         bytes, payload.size(), number, amplitude, rolloff, peak);
                 }));
             })
        .def("_demodulate", &demodulate<frame_format>);
    m.attr("max_payload") = frame_format::max_payload;
    m.attr("max_rx_antennas") = max_rx_antennas;
    m.attr("threaded_step") = scouts::longest_round;
    m.attr("packet_numbers") = packet_numbers;
    m.attr("default_amplitude") = frame_format::default_amplitude;
}

void bind_adaptive_format(py::module& m)
{
    py::class_<adaptive_format>(m, "adaptive_format")
        .def(py::init<int, int, bool>())
        .def(py::init<std::vector<frame_format>>())
        .def("_frame_samples", &adaptive_format::frame_samples)
        .def("_modulate",
             [](const adaptive_format& f,
                const std::string& payload,
                int rate,
                int number,
                float amplitude,
                int rolloff,
                std::optional<float> peak) {
                 const auto* bytes = reinterpret_cast<const uint8_t*>(payload.data());
                 return to_array(unlocked([&] {
                     return f.modulate(
                         bytes, payload.size(), rate, number, amplitude, rolloff, peak);
                 }));
             })
        .def("_demodulate", &demodulate<adaptive_format>)
        .def("_fastest_rate",
             [](const adaptive_format& f,
                double snr_db,
                const samples& channel,
                double dip_db,
                double fade_db,
                std::vector<double> antenna_snr_db,
                size_t payload_bytes,
                double margin_db) {
                 packet measured;
                 measured.snr_db = snr_db;
                 measured.dip_db = dip_db;
                 measured.fade_db = fade_db;
                 measured.antenna_snr_db = std::move(antenna_snr_db);
                 measured.channel.assign(channel.data(), channel.data() + channel.size());
                 return unlocked(
                     [&] { return f.fastest_rate(measured, payload_bytes, margin_db); });
             });
    m.def("standard_ladder", [] {
        py::list rungs;
        for (const rung& r : standard_ladder)
            rungs.append(
                py::make_tuple(r.constellation, r.half_active, r.fec, r.shaped_bits));
        return rungs;
    });
}

void bind_deframer(py::module& m)
{
    py::class_<deframer>(m, "deframer")
        .def(py::init([](const py::object& format, const py::kwargs& settings) {
            return std::make_unique<deframer>(format_of(format),
                                              with_fields(receiver_settings(), settings));
        }))
        .def("retries_skipped", &deframer::retries_skipped)
        .def("work", &deframer::work)
        .def("adopted", &deframer::adopted)
        .def("push",
             [](deframer& d, const samples& in) {
                 require(antennas_of(in) == d.rx_antennas(),
                         "the samples are of ",
                         antennas_of(in),
                         " antennas: must be of ",
                         d.rx_antennas());
                 unlocked([&] { d.push(in.data(), length_of(in)); });
                 return to_tuples(d.take_packets());
             })
        .def("flush",
             [](deframer& d) {
                 d.flush();
                 return to_tuples(d.take_packets());
             })
        .def("pause",
             [](deframer& d) {
                 d.pause();
                 return to_tuples(d.take_packets());
             })
        .def("take_packets", [](deframer& d) { return to_tuples(d.take_packets()); })
        .def("is_unsettled", &deframer::is_unsettled)
        .def("keep_reports", [](deframer& d) { d.keep_reports(true, true); })
        .def("give_at_once", [](deframer& d) { d.log().give_at_once(); })
        .def("take_reports",
             [](deframer& d) { return to_tuples(d.log().take_reports()); })
        .def("frames_seen", [](const deframer& d) { return d.counts().frames_seen; })
        .def("header_failures",
             [](const deframer& d) { return d.counts().header_failures; })
        .def("crc_failures", [](const deframer& d) { return d.counts().crc_failures; });
}

} // namespace

void bind_frame(py::module& m)
{
    bind_format(m);
    bind_adaptive_format(m);
    bind_deframer(m);
}

} // namespace gr::ofdm_im
