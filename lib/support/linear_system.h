// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include <cstddef>

namespace gr::ofdm_im {

//! Replaces \p x with the solution of a * solution = x, and spoils \p a, which is given
//! row after row. Such a matrix needs no pivoting.
template <class Number>
void solve_positive_definite(Number* a, Number* x, std::size_t n)
{
    for (std::size_t i = 0; i < n; ++i)
        for (std::size_t row = 0; row < n; ++row) {
            const Number factor = row == i ? 0 : a[row * n + i] / a[i * n + i];
            for (std::size_t j = i; j < n; ++j)
                a[row * n + j] -= factor * a[i * n + j];
            x[row] -= factor * x[i];
        }
    for (std::size_t i = 0; i < n; ++i)
        x[i] /= a[i * n + i];
}

} // namespace gr::ofdm_im
