// SPDX-License-Identifier: GPL-3.0-or-later
// The LDPC decoder with BPSK in AWGN: its speed, a published curve, and error floors.

#include "code/ldpc/ldpc_code.h"
#include "measure.h"
#include "support/simd.h"

#include <cmath>

namespace {

//! Layered offset min-sum in floats, a check at a time, with no early stop.
class plain_decoder
{
public:
    explicit plain_decoder(const ldpc_code& code) : d_beliefs(code.length())
    {
        int first = 0;
        for (const int end : code.row_ends) {
            for (int i = 0; i < code.z; ++i) {
                for (int j = first; j < end; ++j)
                    d_bits.push_back(code.edges[j].column * code.z +
                                     (i + code.edges[j].shift) % code.z);
                d_degrees.push_back(end - first);
            }
            first = end;
        }
    }

    void decode(const float* soft, uint8_t* codeword, int iterations)
    {
        std::transform(soft, soft + d_beliefs.size(), d_beliefs.begin(), std::negate<>());
        d_messages.assign(d_bits.size(), 0);
        for (int iteration = 0; iteration < iterations; ++iteration) {
            size_t first = 0;
            for (const int degree : d_degrees) {
                update(&d_bits[first], &d_messages[first], degree);
                first += degree;
            }
        }
        for (const float belief : d_beliefs)
            *codeword++ = belief < 0;
    }

private:
    void update(const int* bits, float* messages, int degree)
    {
        float inputs[ldpc_code::columns], least = 1e30f, second = 1e30f, sign = 1;
        for (int j = 0; j < degree; ++j) {
            inputs[j] = d_beliefs[bits[j]] - messages[j];
            sign *= std::copysign(1.0f, inputs[j]);
            second = std::min(second, std::max(least, std::abs(inputs[j])));
            least = std::min(least, std::abs(inputs[j]));
        }
        const float sizes[] = { std::max(least - 0.5f, 0.0f),
                                std::max(second - 0.5f, 0.0f) };
        for (int j = 0; j < degree; ++j) {
            messages[j] =
                std::copysign(sizes[std::abs(inputs[j]) <= least], sign * inputs[j]);
            d_beliefs[bits[j]] = inputs[j] + messages[j];
        }
    }

    std::vector<int> d_bits, d_degrees;
    std::vector<float> d_beliefs, d_messages;
};

//! Soft values of a random codeword. Each draw adds two stretches of stored noise, which
//! is far faster than fresh noise and as good as never the same.
class awgn_source
{
public:
    awgn_source(const ldpc_code& code, double ebn0_db)
        : sent(code.length()),
          d_mean(4 * std::pow(10, ebn0_db / 10) * code.systematic_bits() / code.length()),
          d_soft(code.length())
    {
        std::generate(sent.begin(), sent.end(), [&] { return d_random() & 1; });
        code.encode(sent.data());
    }

    const std::vector<float>& draw()
    {
        static const std::vector<float> noise = [] {
            std::vector<float> values(1 << 18);
            std::mt19937 random(3);
            std::normal_distribution<float> normal;
            std::generate(values.begin(), values.end(), [&] { return normal(random); });
            return values;
        }();
        const size_t half = noise.size() / 2, places = half - sent.size();
        const float *a = &noise[d_random() % places],
                    *b = &noise[half + d_random() % places];
        const float mean = d_mean, spread = std::sqrt(mean);
        for (size_t j = 0; j < sent.size(); ++j)
            d_soft[j] = mean * (2 * sent[j] - 1) + spread * (a[j] + b[j]);
        return d_soft;
    }

    std::vector<uint8_t> sent;

private:
    float d_mean;
    std::vector<float> d_soft;
    std::mt19937 d_random{ 1 };
};

int lost(const ldpc_code& code, double ebn0_db, int codewords, int iterations)
{
    awgn_source source(code, ebn0_db);
    std::vector<uint8_t> heard(code.length());
    int count = 0;
    for (int j = 0; j < codewords; ++j) {
        ldpc_code::outcome result;
        code.decode(source.draw().data(), 1, heard.data(), &result, iterations);
        count +=
            !std::equal(&heard[0], &heard[code.systematic_bits()], source.sent.begin());
    }
    return count;
}

void speed(const ldpc_code& code)
{
    plain_decoder plain(code);
    std::vector<uint8_t> heard(code.length());
    awgn_source clear(code, 3), hopeless(code, 0);
    plain.decode(clear.draw().data(), heard.data(), 10);
    check(heard == clear.sent, "the plain decoder");

    // As many as a packet has. These never decode, so all ten iterations run.
    constexpr int count = 8;
    std::vector<float> inputs;
    for (int j = 0; j < count; ++j) {
        const std::vector<float>& soft = hopeless.draw();
        inputs.insert(inputs.end(), soft.begin(), soft.end());
    }
    heard.resize(inputs.size());
    const auto ours = [&] {
        ldpc_code::outcome results[count];
        code.decode(inputs.data(), count, heard.data(), results, 10);
        for (const ldpc_code::outcome& result : results)
            check(result.iterations == 10, "iterations");
    };
    const auto baseline = [&] {
        for (size_t at = 0; at < inputs.size(); at += code.length())
            plain.decode(&inputs[at], &heard[at], 10);
    };
    const auto ns = compare({ ours, baseline }, inputs.size(), 31);
    const int target = simd::current_target() == "AVX-512" ? 60 : 38;
    std::printf("(1944,972), 10 iterations, %s: %.0f Mbit/s of coded bits\n"
                "  plain scalar min-sum: %.1f Mbit/s, so %.1fx (target %dx: %s)\n",
                simd::current_target().c_str(),
                1e3 / ns[0],
                1e3 / ns[1],
                ns[1] / ns[0],
                target,
                verdict(ns[1] / ns[0] >= target));
}

void curve(const ldpc_code& code)
{
    std::printf("(648,540), 20 iterations, against AFF3CT's layered sum-product\n");
    for (const auto& [ebn0_db, published] :
         { std::pair(3.0, 0.425), { 3.5, 0.0748 }, { 4.0, 0.00549 } }) {
        const int count = 500 / published;
        const double here = lost(code, ebn0_db, count, 20),
                     later = lost(code, ebn0_db + 0.2, count, 20);
        const double behind =
            0.2 * std::log(here / count / published) / std::log(here / later);
        std::printf(
            "  Eb/N0 %.1f dB: loses %.4f against %.4f, %+.2f dB (target 0.2: %s)\n",
            ebn0_db,
            here / count,
            published,
            behind,
            verdict(behind <= 0.2));
    }
}

void floors()
{
    constexpr int count = 300000;
    std::printf("Codewords lost of %d, just past the waterfall (target: at most 1e-5)\n",
                count);
    for (const ldpc_code& code : ldpc_code::all()) {
        const double ebn0_db =
            5.0 * code.systematic_bits() / code.length() + (code.z == 27   ? 1.3
                                                            : code.z == 54 ? 0.7
                                                                           : 0.4);
        const int failures = lost(code, ebn0_db, count, ldpc_code::max_iterations);
        std::printf("  (%d,%d) at %.2f dB: %d (%s)\n",
                    code.length(),
                    code.systematic_bits(),
                    ebn0_db,
                    failures,
                    verdict(failures * 100000 <= count));
    }
}

} // namespace

int main()
{
    speed(ldpc_code::all()[8]);
    curve(ldpc_code::all()[3]);
    floors();
}
