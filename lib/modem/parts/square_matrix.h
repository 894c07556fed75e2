// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include <gnuradio/gr_complex.h>

#include <cstddef>
#include <functional>
#include <vector>

namespace gr::ofdm_im {

//! A matrix that multiplies many short vectors, which lie one after another.
class square_matrix
{
public:
    //! entry(row, column)
    static square_matrix real(int n, const std::function<float(int, int)>& entry);
    static square_matrix complex(int n, const std::function<gr_complex(int, int)>& entry);

    //! \p in and \p out must not overlap.
    void multiply(const float* in, std::size_t count, float* out) const;
    void multiply(const gr_complex* in, std::size_t count, gr_complex* out) const
    {
        multiply(
            reinterpret_cast<const float*>(in), count, reinterpret_cast<float*>(out));
    }

private:
    int d_size = 0;               //!< in floats
    std::vector<float> d_columns; //!< each padded to whole vectors
};

} // namespace gr::ofdm_im
