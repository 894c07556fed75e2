// SPDX-License-Identifier: GPL-3.0-or-later
#include "meter/frame_check.h"

#include "support/scratch.h"

namespace gr::ofdm_im {
namespace {

//! So many carriers tell the right data from any other, wherever a header can be read.
constexpr size_t telling_carriers = 192;
//! Of the last symbol's errors over the first symbols'. Chance hardly ever gives this.
constexpr double noisier_end = 3;
//! Above this band SNR, noise cannot make a frame unlike what was sent.
constexpr double strong_db = 3;
//! With no noise, only rounding is left.
constexpr double most_snr = 1e15;

//! Carriers as they came, their gains, and the points that were sent on them.
struct carrier_run {
    const gr_complex *y, *h, *x;
    size_t count;

    carrier_run part(size_t first, size_t size) const
    {
        return { y + first, h + first, x + first, size };
    }

    double mean_error() const
    {
        double sum = 0;
        for (size_t j = 0; j < count; ++j)
            sum += std::norm(y[j] - h[j] * x[j]);
        return sum / count;
    }

    //! Their correlation with what was expected is 1 for the right data. For other data
    //! it is 0, unless the points have a mean.
    bool is_alike() const
    {
        double match = 0, expected = 0, power = 0;
        gr_complex sum = 0;
        for (size_t j = 0; j < count; ++j) {
            const gr_complex clean = h[j] * x[j];
            match += (y[j] * std::conj(clean)).real();
            expected += std::norm(clean);
            power += std::norm(x[j]);
            sum += x[j];
        }
        return match > expected * (1 + std::norm(sum) / (count * power)) / 2;
    }
};

//! The receiver's gains have errors, which are no noise. So each carrier gets the factor
//! that fits it best, at the cost of one degree of freedom.
double carrier_snr(const carrier_run& all, size_t carriers)
{
    std::vector<gr_complex> matches(carriers);
    std::vector<float> expected(carriers), errors(carriers), powers(carriers);
    for (size_t first = 0; first < all.count; first += carriers) {
        const carrier_run symbol = all.part(first, carriers);
#pragma omp simd
        for (size_t c = 0; c < carriers; ++c) {
            const gr_complex clean = symbol.h[c] * symbol.x[c],
                             error = symbol.y[c] - clean;
            matches[c] += error * std::conj(clean);
            expected[c] += std::norm(clean);
            errors[c] += std::norm(error);
            powers[c] += std::norm(symbol.y[c]);
        }
    }
    double error = 0, power = 0, freedom = all.count;
    for (size_t c = 0; c < carriers; ++c) {
        error += errors[c];
        power += powers[c];
        if (all.count > carriers && expected[c] > 0) {
            error -= std::norm(gr_complexd(matches[c])) / expected[c];
            --freedom;
        }
    }
    // With 1 less, the inverse of the noise has no bias.
    const double snr = power / all.count * (freedom - 1) / std::max(error, 0.0) - 1;
    return snr > 0 ? std::min(snr, most_snr) : 0;
}

//! The detector's errors, before any code. \p gain is that of shaped points.
void count_decisions(const scheme& payload,
                     const carrier_run& all,
                     float gain,
                     point_counts& counts)
{
    const size_t symbols = all.count / payload.carriers(),
                 width = payload.bits_per_symbol(), bytes = divide_up(symbols * width, 8);
    scratch<gr_complex> scaled(all.count);
    scratch<uint8_t> sent(bytes), decided(bytes);
    const auto demap = [&](const gr_complex* y, const gr_complex* h, uint8_t* out) {
        std::transform(y, y + all.count, scaled.data(), [inverse = 1 / gain](auto value) {
            return value * inverse;
        });
        payload.demap_packed(scaled, h, symbols, out, 0);
    };
    demap(all.x, nullptr, sent);
    demap(all.y, all.h, decided);

    // Index bits lead each subblock, or each of its halves for I and Q.
    const size_t halves = 1 + payload.iq(), group = width / payload.subblocks() / halves,
                 leading = payload.index_bits() / halves;
    size_t wrong[2] = {}, wrong_symbols = 0, last_symbol = symbols;
    for (size_t j = 0; j < bytes; ++j)
        for (unsigned bits = sent[j] ^ decided[j], at = 8 * j; bits; bits >>= 1, ++at)
            if (bits & 1) {
                ++wrong[at % group < leading];
                wrong_symbols += at / width != last_symbol;
                last_symbol = at / width;
            }
    const size_t index_bits = symbols * width / group * leading;
    counts.set_tally(point_counts::index_bits, index_bits, wrong[true]);
    counts.set_tally(
        point_counts::symbol_bits, symbols * width - index_bits, wrong[false]);
    counts.set_tally(point_counts::symbols, symbols, wrong_symbols);
}

} // namespace

checked_frame frame_check::operator()(const frame_report& frame)
{
    const int number = frame.contents.number;
    const scheme& payload = d_kinds.layout(frame.kind).payload;
    const std::vector<uint8_t> sent = d_plan.payload_of(number);
    const packet_encoder& body =
        d_kinds.encoder(frame.kind).encode(sent.data(), sent.size());
    const size_t carriers = payload.carriers(), count = frame.raw.received.size();
    scratch<gr_complex> x(count), h(count);
    body.map(0, count / carriers, x);
    std::copy_n(frame.raw.gains.data(), count, h.data()); // the kernels need its slack
    const carrier_run all{ frame.raw.received.data(), h, x, count };

    size_t wrong_bits = 0;
    for (size_t j = 0; j < sent.size(); ++j)
        if (const uint8_t wrong = sent[j] ^ frame.contents.payload[j])
            wrong_bits += popcount(wrong);
    const carrier_run start = all.part(0, std::min(count, telling_carriers)),
                      end = all.part(count - carriers, carriers);
    checked_frame result{ frame.position, number, {}, !wrong_bits, !wrong_bits };
    if (wrong_bits) {
        result.starts_alike = start.is_alike();
        result.ends_alike =
            end.is_alike() && end.mean_error() < noisier_end * start.mean_error();
    }

    point_counts& counts = result.counts;
    counts[point_counts::sent] = counts[point_counts::heard] = 1;
    counts[point_counts::failed] = wrong_bits || frame.damaged;
    counts[point_counts::unlike] =
        !result.starts_alike && frame.header_snr_db > strong_db;
    counts[point_counts::snr] = carrier_snr(all, carriers);
    counts.set_tally(point_counts::bits, 8 * sent.size(), wrong_bits);
    count_decisions(payload, all, body.gain(), counts);
    return result;
}

} // namespace gr::ofdm_im
