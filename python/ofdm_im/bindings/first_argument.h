// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

// Blocks take a scheme, a spatial scheme or a frame format first, and the three are
// easily mixed up. pybind11's own error would list signatures, and not the cause.

#include "bindings.h"
#include "support/require.h"

#include <gnuradio/block.h>
#include <gnuradio/ofdm_im/settings.h>
#include <gnuradio/ofdm_im/spatial_scheme.h>

#include <type_traits>

namespace gr::ofdm_im {

//! \p given as a scheme, spatial_scheme or frame_format, or a ValueError.
template <class Wanted>
const Wanted& first_argument(py::handle given)
{
    if (py::isinstance<Wanted>(given))
        return given.cast<const Wanted&>();
    constexpr bool format = std::is_same_v<Wanted, frame_format>;
    constexpr bool spatial = std::is_same_v<Wanted, spatial_scheme>;
    const char* name = format ? "frame_format" : "scheme";
    if (py::isinstance<spatial_scheme>(given))
        refuse(name,
               format ? " is a spatial_scheme: give ofdm_im.frame_format(scheme)"
                      : " is a spatial_scheme, but this block has one antenna: use "
                        "spatial_mapper_bc and spatial_demapper_cb, or a frame_format");
    if (format && py::isinstance<scheme>(given))
        refuse("frame_format is a scheme: give ofdm_im.frame_format(scheme)");
    if (!spatial && py::isinstance<frame_format>(given))
        refuse("scheme is a frame_format: give its .scheme");
    refuse(name,
           " = ",
           py::module::import("reprlib").attr("repr")(given).cast<std::string>(),
           ": must be an ofdm_im.",
           spatial ? "spatial_scheme" : name);
}

//! \p given as a frame_format or an adaptive_format, or a ValueError.
inline any_format format_of(py::handle given)
{
    if (py::isinstance<adaptive_format>(given))
        return given.cast<const adaptive_format&>();
    return first_argument<frame_format>(given);
}

template <class Block, class... Bases>
using block_class =
    py::class_<Block, Bases..., gr::block, gr::basic_block, std::shared_ptr<Block>>;

//! A block's make(), for py::init(), with its first argument checked.
template <class Block, class Wanted, class... Rest>
auto checking_first(Block (*make)(const Wanted&, Rest...))
{
    return [make](py::object first, Rest... rest) {
        return make(first_argument<Wanted>(first), rest...);
    };
}

} // namespace gr::ofdm_im
