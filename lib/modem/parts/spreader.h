// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include <gnuradio/ofdm_im/scheme.h>

namespace gr::ofdm_im {

//! Multiplies subblocks, which lie one after another, by a unitary matrix G. Immutable.
//! No input may overlap its output.
class spreader
{
public:
    //! \p matrix is row after row. A large one with a fast transform gets that.
    static std::unique_ptr<const spreader> make(const point_list& matrix, int n);
    virtual ~spreader() = default;

    //! By G.
    virtual void spread(const gr_complex* in, size_t count, gr_complex* out) const = 0;
    //! By G^H.
    virtual void despread(const gr_complex* in, size_t count, gr_complex* out) const = 0;
    //! The diagonal of G^H diag(weights) G.
    virtual void diagonal(const float* weights, size_t count, float* out) const = 0;
};

} // namespace gr::ofdm_im
