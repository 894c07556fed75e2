// SPDX-License-Identifier: GPL-3.0-or-later
#include "bindings.h"
#include "support/require.h"

#include <gnuradio/ofdm_im/scheme.h>

namespace gr::ofdm_im {

namespace {

using samples = array<gr_complex>;
using bytes = array<std::uint8_t>;

//! Runs work(y, channel, symbols, out) into a new array of a value for each bit.
template <class T, class Work>
array<T> receive(const scheme& s,
                 const samples& y,
                 const std::optional<samples>& channel,
                 Work work)
{
    require(!channel || channel->size() == y.size(), "channel and y differ in size");
    const size_t symbols = y.size() / s.carriers();
    array<T> out({ symbols, size_t(s.bits_per_symbol()) });
    T* values = out.mutable_data();
    unlocked(
        [&] { work(y.data(), channel ? channel->data() : nullptr, symbols, values); });
    return out;
}

detector detector_named(const std::string& name)
{
    require(
        name == "ml" || name == "greedy" || name == "llr", "no detector '", name, "'");
    return name == "ml" ? detector::ml : name == "llr" ? detector::llr : detector::greedy;
}

size_t packed_symbols(const scheme& s, const samples& carriers, const bytes& packed)
{
    const size_t symbols = carriers.size() / s.carriers();
    require(8 * size_t(packed.size()) >= symbols * s.bits_per_symbol(),
            "too few bytes for the samples");
    return symbols;
}

} // namespace

void bind_scheme(py::module& m)
{
    py::class_<scheme>(m, "scheme")
        .def(py::init<const scheme&>())
        .def_property_readonly("n", &scheme::n, "Carriers in a subblock.")
        .def_property_readonly("k", &scheme::k, "Active carriers in a subblock.")
        .def_property_readonly("subblocks", &scheme::subblocks)
        .def_property_readonly("interleave", &scheme::interleave)
        .def_property_readonly("iq", &scheme::iq)
        .def_property_readonly("carriers", &scheme::carriers, "n * subblocks.")
        .def_property_readonly("index_bits", &scheme::index_bits, "Of one subblock.")
        .def_property_readonly(
            "bits_per_symbol", &scheme::bits_per_symbol, "Of the whole OFDM symbol.")
        .def_property_readonly("spectral_gain",
                               &scheme::spectral_gain,
                               "Over plain OFDM with the same constellation.")
        .def("_points", &scheme::constellation)
        .def("_map",
             [](const scheme& s, const bytes& bits) {
                 const size_t symbols = bits.size() / s.bits_per_symbol();
                 samples out({ symbols, size_t(s.carriers()) });
                 gr_complex* values = out.mutable_data();
                 unlocked([&] { s.map(bits.data(), symbols, values); });
                 return out;
             })
        .def(
            "_demap",
            [](const scheme& s,
               const samples& y,
               const std::optional<samples>& channel,
               const std::string& name,
               std::optional<float> noise_var) {
                const detector kind = detector_named(name);
                return receive<std::uint8_t>(s, y, channel, [&](auto... arguments) {
                    s.demap(arguments..., kind, noise_var);
                });
            },
            "y"_a,
            "channel"_a,
            "detector"_a = "ml",
            "noise_var"_a = py::none())
        .def("_llr",
             [](const scheme& s,
                const samples& y,
                const std::optional<samples>& channel,
                float noise_var) {
                 return receive<float>(
                     s, y, channel, [&](auto y, auto h, size_t symbols, float* out) {
                         s.llr(y, h, symbols, noise_var, out);
                     });
             })
        .def("_map_packed",
             [](const scheme& s, const bytes& packed, samples& out) {
                 const size_t symbols = packed_symbols(s, out, packed);
                 gr_complex* values = out.mutable_data();
                 unlocked([&] { s.map_packed(packed.data(), 0, symbols, values); });
             })
        .def("_demap_packed", [](const scheme& s, const samples& y, bytes& out) {
            const size_t symbols = packed_symbols(s, y, out);
            std::uint8_t* values = out.mutable_data();
            unlocked([&] { s.demap_packed(y.data(), nullptr, symbols, values, 0); });
        });

    using held_selector = std::shared_ptr<selector>;
    m.def("points", &scheme::points);
    m.def("dual_modes", &dual_mode_scheme::default_modes);
    m.def("multi_modes", &multi_mode_scheme::default_modes);
    m.def("classic_scheme",
          [](held_selector patterns,
             const point_list& points,
             int subblocks,
             bool interleave,
             bool boost,
             bool iq,
             const std::variant<std::string, point_list>& spread) {
              return scheme({ patterns->n(),
                              patterns->k(),
                              points,
                              subblocks,
                              interleave,
                              patterns,
                              boost,
                              iq,
                              spread });
          });
    m.def(
        "dual_scheme",
        [](held_selector patterns,
           const std::pair<point_list, point_list>& modes,
           int subblocks,
           bool interleave) -> scheme {
            return dual_mode_scheme(
                { patterns->n(), patterns->k(), modes, subblocks, interleave, patterns });
        });
    m.def("multi_scheme",
          [](const std::vector<point_list>& modes,
             int subblocks,
             bool interleave) -> scheme {
              return multi_mode_scheme({ modes, subblocks, interleave });
          });
}

} // namespace gr::ofdm_im
