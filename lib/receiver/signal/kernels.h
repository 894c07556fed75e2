// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

// The receiver's vector kernels. Each picks its target at run time. Unless one says
// otherwise, it works on whole_vectors(count) items of every array, which a scratch array
// always has room for.
//
// VOLK has a rotator, a scaling and a sum of squares too, but on a symbol of 64 samples
// they take 1.3 to 3 times as long.

#include "support/bits.h"

#include <gnuradio/gr_complex.h>

#include <utility>

namespace gr::ofdm_im {

//! out[j] = exp(i (first + step * j))
void write_ramp(double first, double step, size_t count, gr_complex* out);

//! \p out may be \p values.
void scale(const gr_complex* values,
           const gr_complex& factor,
           size_t count,
           gr_complex* out);

void multiply(const gr_complex* a, const gr_complex* b, size_t count, gr_complex* out);
void multiply_conjugate(const gr_complex* a,
                        const gr_complex* b,
                        size_t count,
                        gr_complex* out);

//! values -= factor * other, over exactly \p count.
void subtract_scaled(const gr_complex* other,
                     const gr_complex& factor,
                     size_t count,
                     gr_complex* values);

//! out = a * x + factor * b * y
void mix(const gr_complex* a,
         const gr_complex* x,
         const gr_complex* b,
         const gr_complex* y,
         const gr_complex& factor,
         size_t count,
         gr_complex* out);

//! out = (in - dc) * ramp * turn. Returns the largest |out|^2.
float derotate(const gr_complex* in,
               const gr_complex& dc,
               const gr_complex* ramp,
               const gr_complex& turn,
               size_t count,
               gr_complex* out);

//! The sum of a * conj(b), over exactly \p count.
gr_complex correlation(const gr_complex* a, const gr_complex* b, size_t count);

//! The sum of |a|^2, over exactly \p count.
float total_energy(const gr_complex* a, size_t count);

//! The mean of exactly \p count samples.
gr_complex mean_of(const gr_complex* samples, int count);

constexpr int energy_block = 16;

//! The energy of each of exactly \p count blocks of energy_block samples.
void block_energies(const gr_complex* samples, size_t count, float* out);

//! Copies exactly \p count, with 0 for NaN, Inf and whatever would overflow a sum of
//! squares.
void copy_tame_values(const gr_complex* samples, size_t count, gr_complex* out);

//! The same in place.
inline void zero_wild_values(gr_complex* samples, size_t count)
{
    copy_tame_values(samples, count, samples);
}

/*!
 * out[c] = the sum over t of in[c + t] * weight t of carrier c. The weights are aligned,
 * and laid out as [t][c][I, Q]. Returns the energy of the change from in[c + taps / 2].
 */
float filter_varying(
    const gr_complex* in, const float* weights, int taps, size_t count, gr_complex* out);

//! The sums for a least-squares fit of a phase and a slope to bin * conj(expected).
struct phase_fit {
    gr_complex sum, moment;
    float weight, weight_moment, weight_inertia;

    void add(gr_complex bin, gr_complex expected, float offset)
    {
        const gr_complex product = bin * std::conj(expected);
        const float w = std::norm(expected);
        sum += product;
        moment += product * offset;
        weight += w;
        weight_moment += w * offset;
        weight_inertia += w * offset * offset;
    }
};

//! The largest of values that are 0 or more. It reads whole vectors.
float largest(const float* values, size_t count);

//! add(bins[c], gains[c] * sent[c], c - centre) for each c.
phase_fit fit_phase(const gr_complex* bins,
                    const gr_complex* gains,
                    const gr_complex* sent,
                    size_t count,
                    float centre);

/*!
 * With x = sent * turn: adds bins * conj(x) to \p sums and |x|^2 to \p energies, and
 * writes bins - gains * x to \p errors, whose energies it adds to \p errors_by_carrier.
 * Returns the energy of the errors on the \p used carriers, and that of gains * x.
 */
std::pair<float, float> accumulate_gains(const gr_complex* bins,
                                         const gr_complex* gains,
                                         const gr_complex* sent,
                                         const gr_complex& turn,
                                         const float* used,
                                         size_t count,
                                         gr_complex* sums,
                                         float* energies,
                                         float* errors_by_carrier,
                                         gr_complex* errors);

} // namespace gr::ofdm_im
