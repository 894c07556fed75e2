// SPDX-License-Identifier: GPL-3.0-or-later
#include "receiver/mimo_payload.h"

namespace gr::ofdm_im {
namespace {

//! How many carriers are detected at once: few enough to stay in the cache with their
//! gains.
constexpr size_t mimo_chunk_carriers = 768;

void train(symbol_walk& walk,
           const located_frame& frame,
           const gr_complex* header,
           pass_result& result)
{
    const frame_layout& kind = *result.kind;
    const size_t carriers = kind.header.carriers();
    scratch<gr_complex> y(carriers), h(carriers);
    result.matrix.start(kind.senders, frame.start);
    for (int s = 0; s < kind.header_symbols; ++s, header += carriers) {
        walk.next(y, h);
        walk.learn(header);
        result.matrix.learn(result.channel, 0, header);
    }
    for (int s = 0; s < kind.senders.training_symbols(); ++s) {
        walk.next(y, h);
        result.matrix.learn(
            result.channel, beams::beam_of(s), &kind.senders.training[s * carriers]);
    }
    result.matrix.solve(result.noise_var());
    result.has_matrix = true;
}

void keep_carriers(const mimo_scheme& payload,
                   const mimo_scheme::received& in,
                   pass_result& result)
{
    const size_t count = in.symbols * payload.carriers() * payload.antennas();
    scratch<gr_complex> y(count), h(count);
    payload.separate(in, y, h);
    for (size_t j = 0; j < count; ++j)
        result.carriers.push_back(zero_forced(y[j], h[j]));
}

} // namespace

void read_mimo_payload(symbol_walk& walk,
                       const located_frame& frame,
                       const gr_complex* header,
                       packet_decoder& decoder,
                       pass_result& result)
{
    train(walk, frame, header, result);
    const frame_layout& kind = *result.kind;
    const mimo_scheme& payload = *kind.mimo;
    const size_t carriers = payload.carriers(), rx = frame.start.antennas.size(),
                 symbols = kind.payload_symbols(frame.header.body_bytes),
                 chunk = std::max<size_t>(1, mimo_chunk_carriers / carriers),
                 samples = carriers * rx, gains = samples * payload.antennas();
    scratch<gr_complex> y(chunk * samples), h(chunk * gains), sum(carriers),
        sum_gains(carriers);
    scratch<float> soft(chunk * payload.bits_per_symbol());
    scratch<uint8_t> bits(chunk * payload.bits_per_symbol());
    for (size_t first = 0; first < symbols; first += chunk) {
        const size_t count = std::min(chunk, symbols - first);
        for (size_t s = 0; s < count; ++s) {
            walk.next(sum, sum_gains);
            result.matrix.write(result.channel, y + s * samples, h + s * gains);
        }
        const mimo_scheme::received in{ y, h, int(rx), count, result.noise_var() };
        work::count(work::mimo_step, payload.work() * carriers * count);
        if (kind.coded) {
            payload.llr(in, soft);
            decoder.take_soft(soft, first * payload.streams(), count * payload.streams());
        } else {
            payload.demap(in, bits);
            decoder.take_hard(bits, first * payload.streams(), count * payload.streams());
        }
        if (result.keeps_carriers)
            keep_carriers(payload, in, result);
    }
    result.decoded = true;
}

} // namespace gr::ofdm_im
