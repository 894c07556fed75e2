// SPDX-License-Identifier: GPL-3.0-or-later
#include "bindings.h"
#include "lab/gaussian.h"
#include "lab/moving_channel.h"
#include "lab/peak_ratio.h"
#include "support/require.h"

namespace gr::ofdm_im {
namespace {

using samples = array<gr_complex>;

//! The arrays have the axes that moving_channel.h gives.
py::tuple through_moving_channel(const samples& x,
                                 const samples& components,
                                 const samples& mixes,
                                 const samples& waveforms)
{
    require(x.ndim() == 4 && components.ndim() == 5 && mixes.ndim() == 3,
            "an array has the wrong number of axes");
    const size_t runs = x.shape(0), symbols = x.shape(1), tx = x.shape(2), n = x.shape(3),
                 rx = components.shape(1), shapes = mixes.shape(1),
                 count = mixes.shape(2);
    require(n > 0 && size_t(components.size()) == runs * rx * tx * count * n &&
                size_t(mixes.shape(0)) == symbols && waveforms.size() + n == shapes * n,
            "the arrays do not fit each other");
    const moving_channel channel{ rx,           tx,     n,
                                  count,        shapes, waveforms.data(),
                                  mixes.data(), symbols };
    samples y({ runs, symbols, rx, n }), own({ runs, symbols, rx, tx, n });
    gr_complex *received = y.mutable_data(), *gains = own.mutable_data();
    unlocked([&] {
        pass_through(channel, components.data(), x.data(), runs, received, gains);
    });
    return py::make_tuple(y, own);
}

array<float> peak_ratios_of(const samples& x, size_t oversample)
{
    require(x.ndim() == 2 && x.shape(1) > 0 && oversample > 0, "a symbol is a row");
    array<float> ratios(x.shape(0));
    float* out = ratios.mutable_data();
    unlocked([&] { peak_ratios(x.data(), x.shape(0), x.shape(1), oversample, out); });
    return ratios;
}

} // namespace

void bind_lab(py::module& m)
{
    m.def("through_moving_channel", &through_moving_channel);
    m.def("peak_ratios", &peak_ratios_of);
    m.def("to_gaussian", [](samples bits, float variance) {
        gr_complex* values = bits.mutable_data();
        unlocked([&] { to_gaussian(values, bits.size(), variance); });
        return bits;
    });
}

} // namespace gr::ofdm_im
