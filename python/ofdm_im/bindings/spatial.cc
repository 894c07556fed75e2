// SPDX-License-Identifier: GPL-3.0-or-later
#include "first_argument.h"
#include "modem/mimo_scheme.h"

#include <gnuradio/ofdm_im/spatial_blocks.h>

namespace gr::ofdm_im {
namespace {

using samples = array<gr_complex>;

//! Runs work(y, channel, rx_antennas, uses, out) into a new array of a value for each
//! bit.
template <class T, class Work>
array<T>
receive(const spatial_scheme& s, const samples& y, const samples& channel, Work work)
{
    require(y.ndim() == 2 && channel.size() == y.size() * s.antennas(),
            "channel and y do not fit each other");
    const size_t uses = y.shape(0);
    const int rx_antennas = y.shape(1);
    array<T> out({ uses, size_t(s.bits_per_symbol()) });
    T* values = out.mutable_data();
    unlocked([&] { work(y.data(), channel.data(), rx_antennas, uses, values); });
    return out;
}

//! As that, for y of the shape (symbols, carriers, rx).
template <class T>
auto detecting(void (mimo_scheme::*detect)(const mimo_scheme::received&, T*) const)
{
    return [detect](const mimo_scheme& s,
                    const samples& y,
                    const samples& channel,
                    float noise_var) {
        require(y.ndim() == 3 && y.shape(1) == s.carriers() && y.shape(2) > 0 &&
                    channel.size() == y.size() * s.antennas(),
                "channel and y do not fit the scheme");
        const size_t symbols = y.shape(0);
        array<T> out({ symbols, size_t(s.bits_per_symbol()) });
        T* values = out.mutable_data();
        const mimo_scheme::received in{
            y.data(), channel.data(), int(y.shape(2)), symbols, noise_var
        };
        unlocked([&] { (s.*detect)(in, values); });
        return out;
    };
}

//! Takes 2.0 for 2, as the schemes do.
int antenna_count(py::handle given)
{
    const auto values = py::module::import("gnuradio.ofdm_im._support.values");
    return values.attr("integer")("rx_antennas", given).cast<int>();
}

} // namespace

void bind_spatial(py::module& m)
{
    py::class_<spatial_scheme>(m, "spatial_scheme")
        .def(py::init([](std::shared_ptr<selector> patterns, const point_list& points) {
            return spatial_scheme({ patterns->n(), patterns->k(), points, patterns });
        }))
        .def_property_readonly("antennas", &spatial_scheme::antennas, "That transmit.")
        .def_property_readonly("active", &spatial_scheme::active, "Antennas in each use.")
        .def_property_readonly("index_bits", &spatial_scheme::index_bits, "Of one use.")
        .def_property_readonly(
            "bits_per_symbol", &spatial_scheme::bits_per_symbol, "Of one use.")
        .def("_points", &spatial_scheme::constellation)
        .def("_map",
             [](const spatial_scheme& s, const array<std::uint8_t>& bits) {
                 const size_t uses = bits.size() / s.bits_per_symbol();
                 samples out({ uses, size_t(s.antennas()) });
                 gr_complex* values = out.mutable_data();
                 unlocked([&] { s.map(bits.data(), uses, values); });
                 return out;
             })
        .def("_demap",
             [](const spatial_scheme& s, const samples& y, const samples& channel) {
                 return receive<std::uint8_t>(
                     s, y, channel, [&](auto... arguments) { s.demap(arguments...); });
             })
        .def("_llr",
             [](const spatial_scheme& s,
                const samples& y,
                const samples& channel,
                float noise_var) {
                 return receive<float>(
                     s, y, channel, [&](auto y, auto h, int rx, size_t uses, float* out) {
                         s.llr(y, h, rx, uses, noise_var, out);
                     });
             });

    m.attr("max_streams") = mimo_scheme::max_streams;
    py::class_<mimo_scheme>(m, "mimo_scheme")
        .def(py::init<const scheme&, int, bool>(),
             "each"_a,
             "antennas"_a,
             "mmse"_a = false)
        .def(py::init<const spatial_scheme&, int>())
        .def("is_exact", &mimo_scheme::is_exact)
        .def("demap", detecting(&mimo_scheme::demap))
        .def("llr", detecting(&mimo_scheme::llr));

    m.def("require_scheme", [](py::object given) { first_argument<scheme>(given); });

    block_class<spatial_mapper_bc>(
        m, "spatial_mapper_bc", "Maps bytes to a stream for each transmit antenna.")
        .def(py::init(checking_first(&spatial_mapper_bc::make)),
             "scheme"_a,
             "packed"_a = true,
             "length_tag_key"_a = "",
             "endianness"_a = GR_LSB_FIRST);

    block_class<spatial_demapper_cb>(
        m,
        "spatial_demapper_cb",
        "Detects spatial modulation. It has an input for each receive antenna, and then "
        "one for the channel: a vector of rx_antennas rows of gains for each use.")
        .def(py::init([](py::object s,
                         py::object rx_antennas,
                         bool packed,
                         const std::string& length_tag_key,
                         endianness_t endianness) {
                 return spatial_demapper_cb::make(first_argument<spatial_scheme>(s),
                                                  antenna_count(rx_antennas),
                                                  packed,
                                                  length_tag_key,
                                                  endianness);
             }),
             "scheme"_a,
             "rx_antennas"_a = 1,
             "packed"_a = true,
             "length_tag_key"_a = "",
             "endianness"_a = GR_LSB_FIRST);

    block_class<spatial_soft_demapper_cf>(
        m,
        "spatial_soft_demapper_cf",
        "Gives ln P(1) / P(0) for each bit. Its inputs are those of spatial_demapper_cb.")
        .def(py::init([](py::object s,
                         float noise_var,
                         py::object rx_antennas,
                         const std::string& length_tag_key) {
                 return spatial_soft_demapper_cf::make(first_argument<spatial_scheme>(s),
                                                       noise_var,
                                                       antenna_count(rx_antennas),
                                                       length_tag_key);
             }),
             "scheme"_a,
             "noise_var"_a,
             "rx_antennas"_a = 1,
             "length_tag_key"_a = "")
        .def("noise_var", &spatial_soft_demapper_cf::noise_var)
        .def("set_noise_var", &spatial_soft_demapper_cf::set_noise_var, "noise_var"_a);
}

} // namespace gr::ofdm_im
