// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include <pybind11/complex.h>
#include <pybind11/numpy.h>
#include <pybind11/pybind11.h>
#include <pybind11/stl.h>

static_assert(PYBIND11_VERSION_MAJOR == GNURADIO_PYBIND_MAJOR &&
                  PYBIND11_VERSION_MINOR == GNURADIO_PYBIND_MINOR,
              "these pybind11 headers are not GNU Radio's: remove the other copy from "
              "the include path, such as /usr/local/include");

namespace py = pybind11;
using namespace py::literals;

namespace gr::ofdm_im {

template <class T>
using array = py::array_t<T, py::array::c_style>;

inline py::bytes to_bytes(const std::vector<uint8_t>& bytes)
{
    return { reinterpret_cast<const char*>(bytes.data()), bytes.size() };
}

//! Runs \p work without the GIL.
template <class Work>
auto unlocked(Work work)
{
    py::gil_scoped_release release;
    return work();
}

//! Sets the fields that \p more names, as bind_settings() checks them.
template <class Settings>
Settings with_fields(Settings settings, const py::kwargs& more)
{
    const py::object bound = py::cast(&settings, py::return_value_policy::reference);
    for (const auto& [name, value] : more) {
        if (!py::hasattr(bound, name))
            throw py::type_error(py::str("there is no setting {!r}").format(name));
        py::setattr(bound, name, value);
    }
    return settings;
}

void bind_selector(py::module& m);
void bind_scheme(py::module& m);
void bind_spatial(py::module& m);
void bind_code(py::module& m);
void bind_erasure(py::module& m);
void bind_lab(py::module& m);
void bind_frame(py::module& m);
void bind_blocks(py::module& m);
void bind_settings(py::module& m);
void bind_transmitters(py::module& m);
void bind_receivers(py::module& m);
void bind_meter(py::module& m);
void bind_mailbox(py::module& m);

} // namespace gr::ofdm_im
