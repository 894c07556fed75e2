// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include "receiver/fit/matrix.h"

namespace gr::ofdm_im {

//! Solves (shared + diagonal k) x = b for each column k of b, by L D L^H.
class column_solver
{
public:
    //! \p shared is Hermitian, and column k of \p diagonals is added to it.
    void factor(const matrix& shared, const table<float>& diagonals)
    {
        d_size = shared.rows();
        const int columns = diagonals.columns();
        d_lower.resize(d_size * d_size, columns);
        d_pivots = diagonals;
        d_inverses.resize(d_size, columns);
        for (int j = 0; j < d_size; ++j)
            for (int i = j; i < d_size; ++i) {
                gr_complex* const entry = lower(i, j);
                std::fill_n(entry, columns, shared[i][j]);
                for (int m = 0; m < j; ++m)
                    for (int k = 0; k < columns; ++k)
                        entry[k] -=
                            lower(i, m)[k] * std::conj(lower(j, m)[k]) * d_pivots[m][k];
                for (int k = 0; k < columns; ++k)
                    if (i == j)
                        d_inverses[j][k] =
                            1 / (d_pivots[j][k] += std::max(0.0f, entry[k].real()));
                    else
                        entry[k] *= d_inverses[j][k];
            }
        work::count(work::eliminated, d_size * d_size * d_size * columns / 6);
    }

    void solve(matrix& x)
    {
        const int columns = x.columns();
        for (int i = 0; i < d_size; ++i)
            for (int m = 0; m < i; ++m)
                for (int k = 0; k < columns; ++k)
                    x[i][k] -= lower(i, m)[k] * x[m][k];
        for (int i = d_size - 1; i >= 0; --i) {
            for (int k = 0; k < columns; ++k)
                x[i][k] *= d_inverses[i][k];
            for (int m = i + 1; m < d_size; ++m)
                for (int k = 0; k < columns; ++k)
                    x[i][k] -= std::conj(lower(m, i)[k]) * x[m][k];
        }
        work::count(work::eliminated, d_size * d_size * columns);
    }

private:
    gr_complex* lower(int row, int column) { return d_lower[row * d_size + column]; }

    int d_size = 0;
    matrix d_lower;
    table<float> d_pivots, d_inverses;
};

} // namespace gr::ofdm_im
