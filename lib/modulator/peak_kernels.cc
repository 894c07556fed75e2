// SPDX-License-Identifier: GPL-3.0-or-later
#include "modulator/peak_kernels.h"

#include "support/scratch.h"

#include <algorithm>
#include <cmath>

#undef HWY_TARGET_INCLUDE
#define HWY_TARGET_INCLUDE "modulator/peak_kernels.cc"
#include <hwy/foreach_target.h>
#include "support/lanes-inl.h"

HWY_BEFORE_NAMESPACE();
namespace gr::ofdm_im::HWY_NAMESPACE {
namespace {

constexpr int points = cancelling_pulse::points;
//! A peak is taken this far below the limit, or its neighbours' pulses would lift it over
//! again and again.
constexpr float undershoot = 0.985f;

//! The highest of up to 512 points. A power's last bits make way for its place.
class highest
{
public:
    static constexpr int place_mask = 511;

    HWY_INLINE void add(const complexes& z)
    {
        const ints power = hn::BitCast(di, norm(z));
        d_best =
            hn::Max(d_best, hn::Or(hn::AndNot(hn::Set(di, place_mask), power), d_places));
        d_places = hn::Add(d_places, hn::Set(di, lanes));
    }

    HWY_INLINE std::pair<int, float> place_and_power() const
    {
        const ints best = hn::MaxOfLanes(di, d_best);
        return { hn::GetLane(best) & place_mask,
                 hn::GetLane(hn::BitCast(df, hn::Or(best, hn::Set(di, place_mask)))) };
    }

    HWY_INLINE highest() : d_best(hn::Zero(di)), d_places(hn::Iota(di, 0)) {}

private:
    ints d_best, d_places;
};

HWY_INLINE floats every_fourth(const float* values)
{
    floats even[2], odd;
    for (size_t half = 0; half < 2; ++half, values += 2 * lanes)
        unzip(hn::Load(df, values), hn::Load(df, values + lanes), even[half], odd);
    unzip(even[0], even[1], even[0], odd);
    return even[0];
}

//! The points of one symbol, which go round.
struct ring {
    float *re, *im;
    int size;

    int wrapped(int at) const { return at < 0 ? at + size : at < size ? at : at - size; }

    HWY_INLINE complexes at(int place) const
    {
        return { hn::Load(df, re + place), hn::Load(df, im + place) };
    }

    HWY_INLINE complexes samples(int first) const
    {
        static_assert(oversampling == 4);
        return { every_fourth(re + 4 * first), every_fourth(im + 4 * first) };
    }

    HWY_INLINE void put(const complexes& z, int place) const
    {
        hn::Store(z.re, df, re + place);
        hn::Store(z.im, df, im + place);
    }

    HWY_INLINE std::pair<int, float> peak(int first, int count) const
    {
        highest found;
        for (int j = 0; j < count; j += lanes)
            found.add(at(wrapped(first + j)));
        const auto [place, power] = found.place_and_power();
        return { wrapped(first + place), power };
    }

    //! Returns the peak among the points that it has changed.
    template <bool Real>
    HWY_INLINE std::pair<int, float>
    subtract(const cancelling_pulse& pulse, int centre, gr_complex height) const
    {
        // A pulse as long as the symbol may start anywhere.
        const int first = size == points ? 0 : wrapped(centre / 16 * 16 - points / 2);
        const int first_tap =
            pulse.centre + (size == points ? -centre : -points / 2 - centre % 16);
        const complexes factor = broadcast(height);
        highest found;
#pragma GCC unroll 4
        for (int j = 0; j < points; j += lanes) {
            const int place = first + j - (first + j < size ? 0 : size);
            complexes z = at(place);
            const floats a = hn::LoadU(df, pulse.re + first_tap + j);
            z = { hn::NegMulAdd(a, factor.re, z.re), hn::NegMulAdd(a, factor.im, z.im) };
            if (!Real) {
                const floats b = hn::LoadU(df, pulse.im + first_tap + j);
                z = { hn::MulAdd(b, factor.im, z.re), hn::NegMulAdd(b, factor.re, z.im) };
            }
            put(z, place);
            found.add(z);
        }
        const auto [place, power] = found.place_and_power();
        return { wrapped(first + place), power };
    }
};

} // namespace

// A long symbol goes in stretches that overlap, so that a flank is not taken for a peak.
cancelled cancel_peaks(const gr_complex* envelope,
                       int fft_len,
                       const cancelling_pulse& pulse,
                       float limit,
                       float allowance,
                       gr_complex* out)
{
    const int size = oversampling * fft_len, overlap = size > points ? 16 : 0;
    scratch<float> memory(2 * size + 2 * fft_len);
    const ring symbol{ memory, memory + size, size };
    for (int j = 0; j < size; j += lanes)
        symbol.put(load(envelope + j), j);
    const ring plain{ memory + 2 * size, memory + 2 * size + fft_len, fft_len };
    for (int j = 0; j < fft_len; j += lanes)
        plain.put(symbol.samples(j), j);

    float most = 0;
    for (bool again = true; again;) {
        again = false;
        most = 0;
        for (int first = 0; first < size; first += points) {
            const int count = std::min(points, size - first) + overlap;
            auto [place, power] = symbol.peak(first, count);
            while (power > limit * limit && allowance > 0) {
                const float height = std::sqrt(power),
                            excess = height - undershoot * limit,
                            taken = std::min(excess, std::sqrt(allowance));
                allowance -= excess * excess;
                const gr_complex value(symbol.re[place], symbol.im[place]);
                const gr_complex off = value * (taken / height);
                std::tie(place, power) = pulse.is_real
                                             ? symbol.subtract<true>(pulse, place, off)
                                             : symbol.subtract<false>(pulse, place, off);
                if (overlap > 0) {
                    std::tie(place, power) = symbol.peak(first, count);
                    again = true;
                }
            }
            most = std::max(most, power);
        }
    }

    floats change = hn::Zero(df);
    for (int j = 0; j < fft_len; j += lanes) {
        const complexes z = symbol.samples(j);
        change = hn::Add(change, norm(minus(z, plain.at(j))));
        store(z, out + j);
    }
    return { std::sqrt(most), total(change) / fft_len };
}

float highest_point(const gr_complex* samples, size_t count, const interpolator& between)
{
    const float* values = reinterpret_cast<const float*>(samples);
    floats most = hn::Zero(df);
    for (size_t j = 0; j < 2 * count; j += 2 * lanes) {
        floats middle[2], sum[2], difference[2];
        for (int v = 0; v < 2; ++v)
            middle[v] = sum[v] = difference[v] = hn::Zero(df);
        const float *before = values + j, *after = before + 2;
        for (const interpolator::weights& tap : between.taps) {
            for (int v = 0; v < 2; ++v) {
                const floats a = hn::LoadU(df, before + v * lanes),
                             b = hn::LoadU(df, after + v * lanes), both = hn::Add(a, b);
                middle[v] = hn::MulAdd(both, hn::Set(df, tap.middle), middle[v]);
                sum[v] = hn::MulAdd(both, hn::Set(df, tap.sum), sum[v]);
                difference[v] =
                    hn::MulAdd(hn::Sub(a, b), hn::Set(df, tap.difference), difference[v]);
            }
            before -= 2;
            after += 2;
        }
        complexes centre, even, odd;
        unzip(middle[0], middle[1], centre.re, centre.im);
        unzip(sum[0], sum[1], even.re, even.im);
        unzip(difference[0], difference[1], odd.re, odd.im);
        for (const complexes& z :
             { load(samples + j / 2), centre, plus(even, odd), minus(even, odd) })
            most = hn::Max(most, norm(z));
    }
    return std::sqrt(hn::GetLane(hn::MaxOfLanes(df, most)));
}

} // namespace gr::ofdm_im::HWY_NAMESPACE
HWY_AFTER_NAMESPACE();

#if HWY_ONCE
namespace gr::ofdm_im {

// The window is flat but for its outer half, to stay near the ideal up to the band's
// edge.
interpolator::interpolator(int reach)
{
    const auto tap = [&](double distance) {
        const double outer = std::max(0.0, 2 * distance / reach - 1);
        return float(std::sin(M_PI * distance) / (M_PI * distance) *
                     (1 + std::cos(M_PI * outer)) / 2);
    };
    for (int j = 0; j < reach; ++j) {
        const float near = tap(j + 0.25), far = tap(j + 0.75);
        taps.push_back({ tap(j + 0.5), (near + far) / 2, (near - far) / 2 });
    }
}

HWY_EXPORT(cancel_peaks);
HWY_EXPORT(highest_point);

cancelled cancel_peaks(const gr_complex* envelope,
                       int fft_len,
                       const cancelling_pulse& pulse,
                       float limit,
                       float allowance,
                       gr_complex* out)
{
    return HWY_DYNAMIC_DISPATCH(cancel_peaks)(
        envelope, fft_len, pulse, limit, allowance, out);
}

float highest_point(const gr_complex* samples, size_t count, const interpolator& between)
{
    return HWY_DYNAMIC_DISPATCH(highest_point)(samples, count, between);
}

} // namespace gr::ofdm_im
#endif
