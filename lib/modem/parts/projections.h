// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include "support/scratch.h"

#include <algorithm>

namespace gr::ofdm_im {

/*!
 * All that detection needs of some subblocks that arrived as y = A x + noise:
 * z = A^H y and R = A^H A. The gain of x, |y|^2 - |y - A x|^2, is linear in them.
 *
 * Each real number has a row, with a subblock in each column and so in each vector lane.
 * They start at 0. Use it as a local only.
 */
class projections
{
public:
    static constexpr std::size_t columns = 64;

    //! Without \p coupled, R has its diagonal only.
    projections(int n, bool coupled)
        : n(n), coupled(coupled), rows(coupled ? cross(n, n, 0) : own(n)),
          d_values(rows * columns)
    {
        std::fill_n(d_values.data(), rows * columns, 0);
    }

    //! The first of three rows: Re z[a], Im z[a] and R[a][a].
    static int own(int a) { return 3 * a; }
    //! The first of two rows: Re R[a][b] and Im R[a][b], for b < a.
    static int cross(int n, int a, int b) { return own(n) + a * (a - 1) + 2 * b; }

    float* row(int number) { return d_values + number * columns; }
    const float* row(int number) const { return d_values + number * columns; }

    const int n;
    const bool coupled;
    const int rows;

private:
    scratch<float> d_values;
};

//! Calls work(first, count) for runs of subblocks that fit the columns.
template <class Work>
void for_columns(std::size_t subblocks, Work work)
{
    for (std::size_t first = 0; first < subblocks; first += projections::columns)
        work(first, std::min(projections::columns, subblocks - first));
}

} // namespace gr::ofdm_im
