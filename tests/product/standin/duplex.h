// SPDX-License-Identifier: GPL-3.0-or-later
// A stand-in that sends and listens at once. It hears itself, and any other that has the
// same STANDIN_AIR and is tuned near it, in any process. All run at one rate, on the
// computer's clock. Its device argument "serial", 0 to 3, tells them apart.
//
//   loss        in dB, from a transmitter to a receiver when both have the gain 0
//   own_loss    the same from its own transmitter (default: loss)
//   noise       in dBFS at the gain 0 (default -100), and floor: behind the gain (-70)
//   offset      in Hz, and lag: in seconds, of all that it hears
//   dc, image   in dBFS, and in dB over the signal
//   compress    the transmit gain above which its amplifier saturates
//   buffer, queue   as in soapy_driver.cc
//   after       with fault=gaps, it drops samples three times, each after so many.
//               With fault=throw, that is when it fails
#pragma once

#include "tuner.h"

#include <fcntl.h>
#include <sys/mman.h>
#include <unistd.h>

#include <atomic>
#include <chrono>
#include <complex>
#include <random>
#include <thread>

class duplex : public tuner
{
public:
    duplex(const std::string& path, const std::string& serial, Kwargs settings)
        : tuner(path + (serial == "0" ? "" : serial) + ".log", std::move(settings)),
          d_serial(std::stoi(serial)), d_buffer_size(setting("buffer", 4096)),
          d_random(d_serial), d_noise(1 << 18)
    {
        const int file = open((path + ".ether").c_str(), O_RDWR | O_CREAT, 0600);
        if (file < 0 || ftruncate(file, sizeof(ether)) != 0)
            throw std::runtime_error("there is no ether");
        d_ether = static_cast<ether*>(
            mmap(nullptr, sizeof(ether), PROT_READ | PROT_WRITE, MAP_SHARED, file, 0));
        close(file);
        std::normal_distribution<float> normal(0, M_SQRT1_2);
        for (sample& value : d_noise)
            value = { normal(d_random), normal(d_random) };
    }
    ~duplex() override { munmap(d_ether, sizeof(ether)); }

    bool hasHardwareTime(const std::string&) const override { return true; }

    void
    setGain(int direction, size_t channel, const std::string& name, double db) override
    {
        tuner::setGain(direction, channel, name, db);
        d_gains_db[direction] = getGain(direction, channel, name);
        note(direction == SOAPY_SDR_TX ? "tx_gain" : "rx_gain", d_gains_db[direction]);
    }

    SoapySDR::Stream* setupStream(int direction,
                                  const std::string&,
                                  const std::vector<size_t>&,
                                  const Kwargs&) override
    {
        return reinterpret_cast<SoapySDR::Stream*>(&d_gains_db[direction]);
    }
    size_t getStreamMTU(SoapySDR::Stream*) const override { return d_buffer_size; }
    int activateStream(SoapySDR::Stream*, int, long long, size_t) override { return 0; }
    int deactivateStream(SoapySDR::Stream*, int, long long) override { return 0; }

    int writeStream(SoapySDR::Stream*,
                    const void* const* buffers,
                    size_t offered,
                    int& flags,
                    long long,
                    long timeout_us) override
    {
        const std::int64_t room_at =
            (*d_ether).at(d_serial).end - setting("queue", 1 << 17);
        if (room_at > now() + timeout_us * 1e-6 * d_rate) {
            std::this_thread::sleep_for(std::chrono::microseconds(timeout_us));
            return SOAPY_SDR_TIMEOUT;
        }
        wait_until(room_at);
        const size_t count = std::min(offered, d_buffer_size - d_buffer.size());
        const auto* in = static_cast<const sample*>(buffers[0]);
        d_buffer.insert(d_buffer.end(), in, in + count);
        if (d_buffer.size() == d_buffer_size ||
            (count == offered && (flags & SOAPY_SDR_END_BURST)))
            radiate();
        return count;
    }

    int readStreamStatus(
        SoapySDR::Stream*, size_t&, int&, long long&, long timeout_us) override
    {
        std::this_thread::sleep_for(std::chrono::microseconds(timeout_us / 10));
        return SOAPY_SDR_TIMEOUT;
    }

    int readStream(SoapySDR::Stream*,
                   void* const* buffers,
                   size_t room,
                   int& flags,
                   long long& time_ns,
                   long timeout_us) override
    {
        if (timeout_us == 0) // gr-uhd empties the stream so
            return SOAPY_SDR_TIMEOUT;
        if (d_next == 0)
            d_next = d_first = now();
        if (d_fault == "throw" && d_next - d_first >= setting("after", 0))
            throw std::runtime_error("the cable came out");
        if (d_fault == "gaps" && d_gaps < 3 &&
            d_next - d_first >= setting("after", 0) * (d_gaps + 1)) {
            ++d_gaps;
            d_next += 10'000;
            return SOAPY_SDR_OVERFLOW;
        }
        const size_t count = std::min(room, d_buffer_size);
        wait_until(d_next + count);
        auto* out = static_cast<sample*>(buffers[0]);
        std::fill_n(out, count, 0);
        for (size_t serial = 0; serial < d_ether->size(); ++serial)
            add_signal(serial, count, out);
        distort(count, out);
        flags = SOAPY_SDR_HAS_TIME;
        time_ns = std::llround((d_next - d_first) * 1e9 / d_rate);
        d_next += count;
        return count;
    }

private:
    using sample = std::complex<float>;
    using clock = std::chrono::steady_clock;
    static constexpr std::int64_t ring = 1 << 22;

    //! What one radio sends, by the sample's time.
    struct emission {
        std::atomic<double> frequency;
        std::atomic<std::int64_t> end;
        sample samples[ring];
    };
    using ether = std::array<emission, 4>;

    static float amplitude(double db) { return std::pow(10, db / 20); }
    std::int64_t now() const
    {
        return std::chrono::duration<double>(clock::now().time_since_epoch()).count() *
               d_rate;
    }
    void wait_until(std::int64_t position) const
    {
        std::this_thread::sleep_for(
            std::chrono::duration<double>((position - now()) / d_rate));
    }

    void radiate()
    {
        emission& own = (*d_ether)[d_serial];
        std::int64_t at = own.end;
        for (std::int64_t soonest; at < (soonest = now() + d_rate / 1000);) {
            // It takes a while to clear what was sent long ago.
            soonest += d_rate / 1000;
            for (at = std::max(at, soonest - ring); at < soonest; ++at)
                own.samples[at % ring] = 0;
        }
        const float gain = amplitude(d_gains_db[SOAPY_SDR_TX]),
                    most = amplitude(setting("compress", 200));
        for (const sample value : d_buffer)
            own.samples[at++ % ring] =
                value * gain / std::sqrt(1 + std::norm(value * gain / most));
        own.frequency = getFrequency(SOAPY_SDR_TX, 0, "RF");
        own.end = at;
        d_buffer.clear();
    }

    void add_signal(size_t serial, size_t count, sample* out) const
    {
        const emission& sent = (*d_ether)[serial];
        const std::int64_t first = d_next - setting("lag", 0) * d_rate, end = sent.end;
        const double apart = sent.frequency - getFrequency(SOAPY_SDR_RX, 0, "RF");
        if (std::abs(apart) > d_rate / 2)
            return;
        const double loss_db = setting("loss", 0),
                     step = 2 * M_PI * (apart + setting("offset", 0)) / d_rate;
        std::complex<double> turn = std::polar<double>(
            amplitude(-(serial == d_serial ? setting("own_loss", loss_db) : loss_db)),
            std::fmod(step * (d_next - d_first), 2 * M_PI));
        const std::complex<double> each = std::polar(1.0, step);
        for (size_t j = 0; j < count && first + std::int64_t(j) < end; ++j, turn *= each)
            out[j] += sent.samples[(first + j) % ring] * sample(turn);
    }

    void distort(size_t count, sample* out)
    {
        const float gain = amplitude(d_gains_db[SOAPY_SDR_RX]),
                    noise = std::hypot(gain * amplitude(setting("noise", -100)),
                                       amplitude(setting("floor", -70))),
                    image = amplitude(setting("image", -200)),
                    dc = amplitude(setting("dc", -200));
        const size_t first = d_random();
        for (size_t j = 0; j < count; ++j) {
            const sample value = gain * (out[j] + image * std::conj(out[j])) + dc +
                                 noise * d_noise[(first + j) % d_noise.size()];
            out[j] = { std::clamp(value.real(), -1.0f, 1.0f),
                       std::clamp(value.imag(), -1.0f, 1.0f) };
        }
    }

    const size_t d_serial, d_buffer_size;
    std::mt19937 d_random;
    std::vector<sample> d_noise, d_buffer;
    ether* d_ether;
    std::atomic<double> d_gains_db[2] = {};
    std::int64_t d_first = 0, d_next = 0; //!< of the samples that it hears
    int d_gaps = 0;
};
