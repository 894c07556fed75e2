// SPDX-License-Identifier: GPL-3.0-or-later
#include "bindings.h"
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

//! Each packet as the fields of Python's packet class, in order.
py::list to_tuples(const std::vector<packet>& packets)
{
    py::list tuples;
    for (const packet& p : packets)
        tuples.append(py::make_tuple(
            py::bytes(reinterpret_cast<const char*>(p.payload.data()), p.payload.size()),
            p.number,
            p.position,
            p.snr_db,
            p.cfo_carriers,
            to_array(p.channel)));
    return tuples;
}

py::list to_tuples(const std::vector<frame_report>& reports)
{
    const char* results[] = { "open", "bad header", "cut off", "bad CRC", "intact" };
    py::list tuples;
    for (const frame_report& r : reports)
        tuples.append(py::make_tuple(results[int(r.result)],
                                     r.samples,
                                     to_tuples(std::vector{ r.contents })[0],
                                     to_array(r.carriers)));
    return tuples;
}

void bind_format(py::module& m)
{
    using config = frame_format::config;
    py::class_<frame_format>(m, "frame_format")
        .def(py::init([](const scheme& s,
                         int fft_len,
                         int cp_len,
                         decltype(config::occupied_carriers) occupied,
                         decltype(config::pilot_carriers) pilots,
                         decltype(config::pilot_symbols) pilot_symbols,
                         decltype(config::sync_word1) sync1,
                         decltype(config::sync_word2) sync2,
                         const std::string& fec,
                         bool scramble) {
            return frame_format(s,
                                { fft_len,
                                  cp_len,
                                  occupied,
                                  pilots,
                                  pilot_symbols,
                                  sync1,
                                  sync2,
                                  fec,
                                  scramble });
        }))
        .def("_complete_settings",
             [](const frame_format& f) {
                 const config& c = f.settings();
                 return py::make_tuple(c.occupied_carriers,
                                       c.pilot_carriers,
                                       c.pilot_symbols,
                                       c.sync_word1,
                                       c.sync_word2);
             })
        .def("_frame_samples", &frame_format::frame_samples)
        .def("_modulate",
             [](const frame_format& f,
                const std::string& payload,
                int number,
                float amplitude,
                int rolloff) {
                 const auto* bytes = reinterpret_cast<const uint8_t*>(payload.data());
                 return to_array(unlocked([&] {
                     return f.modulate(bytes, payload.size(), number, amplitude, rolloff);
                 }));
             })
        .def("_demodulate", [](const frame_format& f, const samples& in) {
            return to_tuples(
                unlocked([&] { return f.demodulate(in.data(), in.size()); }));
        });
    m.attr("max_payload") = frame_format::max_payload;
    m.attr("air_format_version") = frame_format::version;
    m.attr("default_amplitude") = frame_format::default_amplitude;

    py::class_<deframer>(m, "deframer")
        .def(py::init<const frame_format&>())
        .def("push",
             [](deframer& d, const samples& in) {
                 unlocked([&] { d.push(in.data(), in.size()); });
                 return to_tuples(d.take_packets());
             })
        .def("flush",
             [](deframer& d) {
                 d.flush();
                 return to_tuples(d.take_packets());
             })
        .def("keep_reports", [](deframer& d) { d.log().keep_reports(); })
        .def("take_reports",
             [](deframer& d) { return to_tuples(d.log().take_reports()); })
        .def("frames_seen", [](const deframer& d) { return d.counts().frames_seen; })
        .def("header_failures",
             [](const deframer& d) { return d.counts().header_failures; })
        .def("crc_failures", [](const deframer& d) { return d.counts().crc_failures; });
}

size_t air_bits(size_t bits, size_t symbol_bits)
{
    return conv_code::coded_symbols(bits, symbol_bits) * symbol_bits;
}

//! The link's code on a packet in each row, for simulations.
void bind_conv(py::module& m)
{
    m.def("conv_air_bits", &air_bits);
    m.def("conv_encode", [](const array<uint8_t>& bits, size_t symbol_bits) {
        const size_t packets = bits.shape(0), count = bits.shape(1),
                     width = air_bits(count, symbol_bits);
        array<uint8_t> coded({ packets, width });
        uint8_t* out = coded.mutable_data();
        unlocked([&] {
            conv_code code;
            for (size_t p = 0; p < packets; ++p)
                code.encode_symbols(bits.data() + p * count,
                                    count,
                                    symbol_bits,
                                    scrambler::stock_payload(),
                                    out + p * width);
        });
        return coded;
    });
    m.def("conv_decode", [](const array<float>& soft, size_t count, size_t symbol_bits) {
        const size_t packets = soft.shape(0), width = air_bits(count, symbol_bits);
        require(size_t(soft.shape(1)) == width, "a packet needs ", width, " soft values");
        array<uint8_t> bits({ packets, count });
        uint8_t* out = bits.mutable_data();
        unlocked([&] {
            conv_code code;
            for (size_t p = 0; p < packets; ++p)
                code.decode_symbols(
                    soft.data() + p * width, count, symbol_bits, out + p * count);
        });
        return bits;
    });
}

} // namespace

void bind_code(py::module& m);

void bind_frame(py::module& m)
{
    bind_format(m);
    bind_conv(m);
    bind_code(m);
}

} // namespace gr::ofdm_im
