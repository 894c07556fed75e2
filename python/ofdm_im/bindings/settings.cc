// SPDX-License-Identifier: GPL-3.0-or-later
// Python sets the fields of the two settings by their names. Every block and command
// comes through here.

#include "bindings.h"
#include "support/require.h"

#include <gnuradio/ofdm_im/settings.h>

namespace gr::ofdm_im {
namespace {

//! Calls one of the checks that all our Python arguments get.
py::object by_python(const char* check, const char* name, py::handle value)
{
    return py::module::import("gnuradio.ofdm_im._support.values")
        .attr(check)(name, value);
}

//! \p value as a T, or a ValueError that names the field.
template <class T>
T checked(const char* name, py::handle value)
{
    if constexpr (std::is_same_v<T, int>) {
        return by_python("integer", name, value).cast<int>();
    } else if constexpr (std::is_floating_point_v<T>) {
        return by_python("real", name, value).cast<T>();
    } else if constexpr (std::is_same_v<T, std::string>) {
        return by_python("string", name, value).cast<T>();
    } else if constexpr (std::is_same_v<T, adaptive_format>) {
        require(py::isinstance<T>(value),
                name,
                " must be an ofdm_im.adaptive_format, or None");
        return value.cast<T>();
    } else {
        return value.is_none() ? T() : checked<typename T::value_type>(name, value);
    }
}

template <class Settings>
struct fields {
    fields(py::module& m, const char* name) : bound(m, name)
    {
        bound.def(py::init(
            [](const py::kwargs& given) { return with_fields(Settings(), given); }));
    }

    template <class T>
    fields& add(const char* name, T Settings::*field)
    {
        bound.def_property(
            name,
            [=](const Settings& settings) { return settings.*field; },
            [=](Settings& settings, py::handle value) {
                settings.*field = checked<T>(name, value);
            });
        return *this;
    }

    py::class_<Settings> bound;
};

} // namespace

void bind_settings(py::module& m)
{
    fields<burst_settings>(m, "burst_settings")
        .add("amplitude", &burst_settings::amplitude)
        .add("rolloff", &burst_settings::rolloff)
        .add("peak", &burst_settings::peak)
        .add("rate", &burst_settings::rate)
        .add("length_tag_key", &burst_settings::length_tag_key)
        .add("pad_front", &burst_settings::pad_front)
        .add("pad_back", &burst_settings::pad_back)
        .add("pad_multiple", &burst_settings::pad_multiple)
        .add("pad_idle", &burst_settings::pad_idle);
    fields<receiver_settings>(m, "receiver_settings")
        .add("also", &receiver_settings::also)
        .add("effort", &receiver_settings::effort)
        .add("threads", &receiver_settings::threads)
        .add("rx_antennas", &receiver_settings::rx_antennas);
}

} // namespace gr::ofdm_im
