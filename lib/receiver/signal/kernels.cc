// SPDX-License-Identifier: GPL-3.0-or-later
#include "receiver/signal/kernels.h"

#include "support/phasor.h"

#include <algorithm>

#undef HWY_TARGET_INCLUDE
#define HWY_TARGET_INCLUDE "receiver/signal/kernels.cc"
#include <hwy/foreach_target.h>
#include "support/lanes-inl.h"

HWY_BEFORE_NAMESPACE();
namespace gr::ofdm_im::HWY_NAMESPACE {

namespace {

//! phasor() in each lane, for angles of a few turns.
HWY_INLINE complexes phasors(floats angles)
{
    const floats turns = hn::Round(hn::Mul(angles, hn::Set(df, 1 / two_pi)));
    const floats half = hn::NegMulAdd(
                     turns, hn::Set(df, M_PI), hn::Mul(angles, hn::Set(df, 0.5f))),
                 square = hn::Mul(half, half);
    complexes z = broadcast({ cos_terms[0], sin_terms[0] });
    for (int j = 1; j < 6; ++j)
        z = { hn::MulAdd(z.re, square, hn::Set(df, cos_terms[j])),
              hn::MulAdd(z.im, square, hn::Set(df, sin_terms[j])) };
    z.im = hn::Mul(z.im, half);
    return times(z, z);
}

} // namespace

// Each vector is the previous one rotated. Every 16th is computed afresh, so that
// rounding errors cannot grow.
void write_ramp(double first, double step, size_t count, gr_complex* out)
{
    const floats steps = hn::Mul(hn::Iota(df, 0), hn::Set(df, wrapped(step)));
    const complexes turn = phasors(hn::Set(df, wrapped(step * lanes)));
    for (size_t c = 0; c < whole_vectors(count);) {
        complexes z = phasors(hn::Add(steps, hn::Set(df, wrapped(first + step * c))));
        const size_t end = std::min(c + 16 * lanes, whole_vectors(count));
        for (; c < end; c += lanes, z = times(z, turn))
            store(z, out + c);
    }
}

void mix(const gr_complex* a,
         const gr_complex* x,
         const gr_complex* b,
         const gr_complex* y,
         const gr_complex& factor,
         size_t count,
         gr_complex* out)
{
    const complexes k = broadcast(factor);
    for (size_t c = 0; c < whole_vectors(count); c += lanes)
        store(plus(times(load(a + c), load(x + c)),
                   times(times(load(b + c), k), load(y + c))),
              out + c);
}

void scale(const gr_complex* values,
           const gr_complex& factor,
           size_t count,
           gr_complex* out)
{
    const complexes k = broadcast(factor);
    for (size_t c = 0; c < whole_vectors(count); c += lanes)
        store(times(load(values + c), k), out + c);
}

float derotate(const gr_complex* in,
               const gr_complex& dc,
               const gr_complex* ramp,
               const gr_complex& turn,
               size_t count,
               gr_complex* out)
{
    const complexes offset = broadcast(dc), k = broadcast(turn);
    floats peak = hn::Zero(df);
    for (size_t c = 0; c < whole_vectors(count); c += lanes) {
        const complexes z = times(times(minus(load(in + c), offset), load(ramp + c)), k);
        store(z, out + c);
        peak = hn::Max(peak, norm(z));
    }
    return hn::GetLane(hn::MaxOfLanes(df, peak));
}

void subtract_scaled(const gr_complex* other,
                     const gr_complex& factor,
                     size_t count,
                     gr_complex* values)
{
    const complexes k = broadcast(factor);
    size_t c = 0;
    for (; c + lanes <= count; c += lanes)
        store(minus(load(values + c), times(load(other + c), k)), values + c);
    for (; c < count; ++c)
        values[c] -= factor * other[c];
}

void block_energies(const gr_complex* samples, size_t count, float* out)
{
    const float* values = reinterpret_cast<const float*>(samples);
    for (size_t b = 0; b < count; ++b, values += 2 * energy_block) {
        floats sums = hn::Zero(df);
        for (size_t j = 0; j < 2 * energy_block; j += lanes) {
            const floats value = hn::LoadU(df, values + j);
            sums = hn::MulAdd(value, value, sums);
        }
        out[b] = total(sums);
    }
}

float largest(const float* values, size_t count)
{
    floats most = hn::Zero(df);
    for (size_t j = 0; j < count; j += lanes)
        most = hn::Max(most,
                       hn::IfThenElseZero(hn::FirstN(df, std::min(lanes, count - j)),
                                          hn::LoadU(df, values + j)));
    return hn::GetLane(hn::MaxOfLanes(df, most));
}

float total_energy(const gr_complex* a, size_t count)
{
    const float* values = reinterpret_cast<const float*>(a);
    floats sums = hn::Zero(df);
    size_t c = 0;
    for (; c + lanes <= count; c += lanes)
        sums = hn::Add(sums,
                       norm({ hn::LoadU(df, values + 2 * c),
                              hn::LoadU(df, values + 2 * c + lanes) }));
    float sum = total(sums);
    for (; c < count; ++c)
        sum += std::norm(a[c]);
    return sum;
}

void copy_tame_values(const gr_complex* samples, size_t count, gr_complex* out)
{
    // The compiler vectorises this for each target.
    const float* values = reinterpret_cast<const float*>(samples);
    float* copies = reinterpret_cast<float*>(out);
#pragma omp simd
    for (size_t j = 0; j < 2 * count; ++j)
        copies[j] = std::abs(values[j]) <= 1e15f ? values[j] : 0;
}

float filter_varying(const gr_complex* samples,
                     const float* weights,
                     int taps,
                     size_t count,
                     gr_complex* out)
{
    const float* in = reinterpret_cast<const float*>(samples);
    const size_t size = 2 * whole_vectors(count);
    floats removed = hn::Zero(df);
    // Several sums at once hide the time that each addition takes.
    constexpr size_t ways = lanes > 8 ? 2 : 4;
    for (size_t j = 0; j < size; j += ways * lanes) {
        floats sums[ways];
        for (floats& sum : sums)
            sum = hn::Zero(df);
        for (int t = 0; t < taps; ++t)
            for (size_t w = 0; w < ways; ++w)
                sums[w] = hn::MulAdd(hn::LoadU(df, in + j + w * lanes + 2 * t),
                                     hn::Load(df, weights + t * size + j + w * lanes),
                                     sums[w]);
        for (size_t w = 0; w < ways; ++w) {
            const size_t at = j + w * lanes;
            hn::StoreU(sums[w], df, reinterpret_cast<float*>(out) + at);
            const floats change = hn::Sub(hn::LoadU(df, in + at + taps / 2 * 2), sums[w]);
            removed = hn::MulAdd(change, change, removed);
        }
    }
    return total(removed);
}

phase_fit fit_phase(const gr_complex* bins,
                    const gr_complex* gains,
                    const gr_complex* sent,
                    size_t count,
                    float centre)
{
    floats sums[7];
    std::fill_n(sums, 7, hn::Zero(df));
    for (size_t c = 0; c < whole_vectors(count); c += lanes) {
        const complexes expected = times(load(gains + c), load(sent + c)),
                        product = times_conjugate(load(bins + c), expected);
        const floats offset = hn::Sub(hn::Iota(df, c), hn::Set(df, centre)),
                     weight = norm(expected), moment = hn::Mul(weight, offset);
        const floats terms[] = { product.re,
                                 product.im,
                                 hn::Mul(product.re, offset),
                                 hn::Mul(product.im, offset),
                                 weight,
                                 moment,
                                 hn::Mul(moment, offset) };
        for (int j = 0; j < 7; ++j)
            sums[j] = hn::Add(sums[j], terms[j]);
    }
    return { { total(sums[0]), total(sums[1]) },
             { total(sums[2]), total(sums[3]) },
             total(sums[4]),
             total(sums[5]),
             total(sums[6]) };
}

std::pair<float, float> accumulate_gains(const gr_complex* bins,
                                         const gr_complex* gains,
                                         const gr_complex* sent,
                                         const gr_complex& turn,
                                         const float* used,
                                         size_t count,
                                         gr_complex* sums,
                                         float* energies,
                                         float* errors_by_carrier,
                                         gr_complex* errors)
{
    floats error_energy = hn::Zero(df), energy = hn::Zero(df);
    for (size_t c = 0; c < whole_vectors(count); c += lanes) {
        const complexes bin = load(bins + c), x = times(load(sent + c), broadcast(turn));
        const complexes fitted = times(load(gains + c), x), error = minus(bin, fitted);
        store(plus(load(sums + c), times_conjugate(bin, x)), sums + c);
        hn::StoreU(hn::Add(hn::LoadU(df, energies + c), norm(x)), df, energies + c);
        store(error, errors + c);
        hn::StoreU(hn::Add(hn::LoadU(df, errors_by_carrier + c), norm(error)),
                   df,
                   errors_by_carrier + c);
        error_energy = hn::MulAdd(norm(error), hn::LoadU(df, used + c), error_energy);
        energy = hn::Add(energy, norm(fitted));
    }
    return { total(error_energy), total(energy) };
}

} // namespace gr::ofdm_im::HWY_NAMESPACE
HWY_AFTER_NAMESPACE();

#if HWY_ONCE
namespace gr::ofdm_im {

HWY_EXPORT(write_ramp);
HWY_EXPORT(mix);
HWY_EXPORT(largest);
HWY_EXPORT(scale);
HWY_EXPORT(derotate);
HWY_EXPORT(subtract_scaled);
HWY_EXPORT(block_energies);
HWY_EXPORT(total_energy);
HWY_EXPORT(copy_tame_values);
HWY_EXPORT(filter_varying);
HWY_EXPORT(fit_phase);
HWY_EXPORT(accumulate_gains);

void write_ramp(double first, double step, size_t count, gr_complex* out)
{
    HWY_DYNAMIC_DISPATCH(write_ramp)(first, step, count, out);
}

void mix(const gr_complex* a,
         const gr_complex* x,
         const gr_complex* b,
         const gr_complex* y,
         const gr_complex& factor,
         size_t count,
         gr_complex* out)
{
    HWY_DYNAMIC_DISPATCH(mix)(a, x, b, y, factor, count, out);
}

void scale(const gr_complex* values,
           const gr_complex& factor,
           size_t count,
           gr_complex* out)
{
    HWY_DYNAMIC_DISPATCH(scale)(values, factor, count, out);
}

float derotate(const gr_complex* in,
               const gr_complex& dc,
               const gr_complex* ramp,
               const gr_complex& turn,
               size_t count,
               gr_complex* out)
{
    return HWY_DYNAMIC_DISPATCH(derotate)(in, dc, ramp, turn, count, out);
}

void subtract_scaled(const gr_complex* other,
                     const gr_complex& factor,
                     size_t count,
                     gr_complex* values)
{
    HWY_DYNAMIC_DISPATCH(subtract_scaled)(other, factor, count, values);
}

void block_energies(const gr_complex* samples, size_t count, float* out)
{
    HWY_DYNAMIC_DISPATCH(block_energies)(samples, count, out);
}

float largest(const float* values, size_t count)
{
    return HWY_DYNAMIC_DISPATCH(largest)(values, count);
}

float total_energy(const gr_complex* a, size_t count)
{
    return HWY_DYNAMIC_DISPATCH(total_energy)(a, count);
}

void copy_tame_values(const gr_complex* samples, size_t count, gr_complex* out)
{
    HWY_DYNAMIC_DISPATCH(copy_tame_values)(samples, count, out);
}

float filter_varying(
    const gr_complex* in, const float* weights, int taps, size_t count, gr_complex* out)
{
    return HWY_DYNAMIC_DISPATCH(filter_varying)(in, weights, taps, count, out);
}

phase_fit fit_phase(const gr_complex* bins,
                    const gr_complex* gains,
                    const gr_complex* sent,
                    size_t count,
                    float centre)
{
    return HWY_DYNAMIC_DISPATCH(fit_phase)(bins, gains, sent, count, centre);
}

std::pair<float, float> accumulate_gains(const gr_complex* bins,
                                         const gr_complex* gains,
                                         const gr_complex* sent,
                                         const gr_complex& turn,
                                         const float* used,
                                         size_t count,
                                         gr_complex* sums,
                                         float* energies,
                                         float* errors_by_carrier,
                                         gr_complex* errors)
{
    return HWY_DYNAMIC_DISPATCH(accumulate_gains)(
        bins, gains, sent, turn, used, count, sums, energies, errors_by_carrier, errors);
}

gr_complex mean_of(const gr_complex* samples, int count)
{
    const float* parts = reinterpret_cast<const float*>(samples);
    float re = 0, im = 0;
#pragma omp simd reduction(+ : re, im)
    for (int j = 0; j < count; ++j) {
        re += parts[2 * j];
        im += parts[2 * j + 1];
    }
    return { re / count, im / count };
}

} // namespace gr::ofdm_im
#endif
