// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include "receiver/signal/work.h"
#include "support/bits.h"

#include <gnuradio/gr_complex.h>

#include <vector>

namespace gr::ofdm_im {

//! Row after row. Each row is padded to whole vectors.
template <class Value>
class table
{
public:
    table() = default;
    table(int rows, int columns) { reset(rows, columns); }

    //! Fills it with zeros, and keeps its memory.
    void reset(int rows, int columns)
    {
        resize(rows, columns);
        std::fill_n(d_values.begin(), size(), Value());
    }
    //! The same, with no zeros. If the columns stay, so do the rows that it had.
    void resize(int rows, int columns)
    {
        d_rows = rows;
        d_columns = columns;
        d_stride = whole_vectors(columns);
        d_values.resize(std::max(d_values.size(), size() + slack));
    }

    int rows() const { return d_rows; }
    int columns() const { return d_columns; }
    size_t stride() const { return d_stride; }
    //! With the padding.
    size_t size() const { return d_rows * d_stride; }
    Value* operator[](int row) { return d_values.data() + row * d_stride; }
    const Value* operator[](int row) const { return d_values.data() + row * d_stride; }

private:
    static constexpr int slack = 4; //!< for carrier_set::pick_data()

    int d_rows = 0, d_columns = 0;
    size_t d_stride = 0;
    std::vector<Value> d_values;
};

using matrix = table<gr_complex>;

//! out = a b. The padding of \p out is undefined.
void multiply(const matrix& a, const matrix& b, matrix& out);

//! Writes the conjugate transpose of \p in to \p out, from that one's column \p first on.
inline void write_adjoint(const matrix& in, matrix& out, int first = 0)
{
    for (int row = 0; row < in.rows(); ++row)
        for (int column = 0; column < in.columns(); ++column)
            out[column][first + row] = std::conj(in[row][column]);
}

inline matrix adjoint(const matrix& in)
{
    matrix out(in.columns(), in.rows());
    write_adjoint(in, out);
    return out;
}

} // namespace gr::ofdm_im
