// SPDX-License-Identifier: GPL-3.0-or-later
// A SoapySDR driver with a file for an antenna, and the habits of real ones. It plays in
// real time from a queue that it drops on stop, sends only full buffers, and hears
// through its analogue filter. tuner.h has what it can be set to.
//
// STANDIN_AIR names the file; without it the radio is missing. What it is told goes to
// the same name with ".log". STANDIN has its settings, as in "queue=4096,fault=stall":
//
//   buffer, queue   in samples: what it sends at once, and what it holds
//   channels        how many it has, which is a device argument too. In the file, those
//                   of the stream are interleaved
//   delay           seconds before it starts to play
//   fault           setup (it throws), deaf (its last channel ignores the frequency), or
//                   after `after` samples: throw, abort, hang, stall, error, or three
//                   times: glitch, gaps (overflows, or underflows from writeStream), late
//                   (underflows from readStreamStatus), overdue (time errors from there)
//   loss            with it, the radio is that of duplex.h, and has no antenna file

#include "duplex.h"

#include <SoapySDR/Logger.hpp>
#include <SoapySDR/Registry.hpp>

#include <algorithm>
#include <array>
#include <atomic>
#include <chrono>
#include <cmath>
#include <complex>
#include <condition_variable>
#include <cstdlib>
#include <deque>
#include <fstream>
#include <memory>
#include <mutex>
#include <stdexcept>
#include <string>
#include <thread>
#include <utility>
#include <vector>

namespace {

using sample = std::complex<float>;
using steady = std::chrono::steady_clock;
using SoapySDR::Kwargs;

steady::duration seconds(double count)
{
    return std::chrono::duration_cast<steady::duration>(
        std::chrono::duration<double>(count));
}

//! Writes buffers to a file at the pace of an antenna.
class player
{
public:
    player(const std::string& path, double rate, size_t buffers, double delay_s)
        : d_air(path, std::ios::binary), d_most(buffers),
          d_thread([this, rate, delay_s] { play(rate, delay_s); })
    {
    }

    ~player()
    {
        std::unique_lock lock(d_mutex);
        d_closed = true;
        d_changed.notify_all();
        lock.unlock();
        d_thread.join();
    }

    bool wait_for_room(long timeout_us)
    {
        std::unique_lock lock(d_mutex);
        return d_changed.wait_for(
            lock, seconds(timeout_us * 1e-6), [this] { return d_queue.size() < d_most; });
    }

    void add(std::vector<sample> buffer)
    {
        std::lock_guard lock(d_mutex);
        d_queue.push_back(std::move(buffer));
        d_changed.notify_all();
    }

private:
    void play(double rate, double delay_s)
    {
        auto due = steady::now() + seconds(delay_s);
        std::unique_lock lock(d_mutex);
        for (;;) {
            if (d_queue.empty()) {
                d_changed.wait(lock, [this] { return d_closed || !d_queue.empty(); });
                due = std::max(due, steady::now());
            }
            if (!d_closed)
                due += seconds(d_queue.front().size() / rate);
            if (d_changed.wait_until(lock, due, [this] { return d_closed; }))
                return;
            const auto& buffer = d_queue.front();
            d_air.write(reinterpret_cast<const char*>(buffer.data()),
                        buffer.size() * sizeof(sample));
            d_air.flush();
            d_queue.pop_front();
            d_changed.notify_all();
        }
    }

    std::ofstream d_air;
    size_t d_most;
    std::deque<std::vector<sample>> d_queue;
    bool d_closed = false;
    std::mutex d_mutex;
    std::condition_variable d_changed;
    std::thread d_thread;
};

//! Butterworth, of order 8.
class low_pass
{
public:
    //! The cutoff is in cycles a sample.
    explicit low_pass(double cutoff)
    {
        const double k = std::tan(M_PI * cutoff);
        for (size_t j = 0; j < d_sections.size(); ++j) {
            const double damping = 2 * std::sin(M_PI * (2 * j + 1) / 16) * k;
            const double scale = 1 / (1 + damping + k * k);
            d_sections[j].b0 = k * k * scale;
            d_sections[j].a1 = 2 * (k * k - 1) * scale;
            d_sections[j].a2 = (1 - damping + k * k) * scale;
        }
    }

    void filter(sample* values, size_t count)
    {
        for (section& s : d_sections)
            for (size_t j = 0; j < count; ++j) {
                const sample in = s.b0 * values[j], out = in + s.first;
                s.first = 2.0f * in - s.a1 * out + s.second;
                s.second = in - s.a2 * out;
                values[j] = out;
            }
    }

private:
    struct section {
        float b0, a1, a2;
        sample first, second;
    };
    std::array<section, 4> d_sections;
};

class standin : public tuner
{
public:
    standin(const std::string& path, Kwargs settings)
        : tuner(path + ".log", std::move(settings)), d_path(path),
          d_buffer_size(setting("buffer", 4096))
    {
    }

    bool hasHardwareTime(const std::string&) const override { return true; }

    SoapySDR::Stream* setupStream(int direction,
                                  const std::string&,
                                  const std::vector<size_t>& channels,
                                  const Kwargs&) override
    {
        if (d_fault == "setup")
            throw std::runtime_error("the stream is busy");
        d_width = std::max<size_t>(1, channels.size());
        note("channels", d_width);
        for (size_t j = 0; j < d_width; ++j)
            note_tuning(direction, channels.empty() ? 0 : channels[j]);
        if (d_filter_hz > 0 && d_filter_hz < d_rate)
            d_low_passes.assign(d_width, low_pass(d_filter_hz / 2 / d_rate));
        d_start = steady::now();
        if (direction == SOAPY_SDR_RX)
            d_heard.open(d_path, std::ios::binary);
        else
            d_player = std::make_unique<player>(d_path,
                                                d_rate * d_width,
                                                setting("queue", 1 << 17) / d_buffer_size,
                                                setting("delay", 0));
        return reinterpret_cast<SoapySDR::Stream*>(this);
    }

    size_t getStreamMTU(SoapySDR::Stream*) const override { return d_buffer_size; }
    int activateStream(SoapySDR::Stream*, int flags, long long time_ns, size_t) override
    {
        if (flags & SOAPY_SDR_HAS_TIME)
            note("start", time_ns * 1e-9);
        return 0;
    }
    int deactivateStream(SoapySDR::Stream*, int, long long) override { return 0; }
    void closeStream(SoapySDR::Stream*) override
    {
        d_player.reset();
        note("closed", d_moved);
    }

    int writeStream(SoapySDR::Stream*,
                    const void* const* buffers,
                    size_t offered,
                    int& flags,
                    long long time_ns,
                    long timeout_us) override
    {
        if (const int code = fault(SOAPY_SDR_UNDERFLOW, timeout_us))
            return code;
        if (!d_player->wait_for_room(timeout_us))
            return SOAPY_SDR_TIMEOUT;
        if (d_moved == d_burst_start && (flags & SOAPY_SDR_HAS_TIME))
            note("time", time_ns * 1e-9);
        const size_t count = std::min(offered, d_buffer_size - d_buffer.size() / d_width);
        const size_t held = d_buffer.size();
        d_buffer.resize(held + count * d_width);
        sample* out = d_buffer.data() + held;
        for (size_t channel = 0; channel < d_width; ++channel) {
            const auto* in = static_cast<const sample*>(buffers[channel]);
            for (size_t j = 0; j < count; ++j)
                out[j * d_width + channel] = in[j];
        }
        d_moved += count;
        const bool last = count == offered && (flags & SOAPY_SDR_END_BURST);
        if (last)
            note("burst", d_moved - std::exchange(d_burst_start, d_moved));
        if (last || d_buffer.size() == d_buffer_size * d_width)
            d_player->add(std::exchange(d_buffer, {}));
        return count;
    }

    int readStreamStatus(
        SoapySDR::Stream*, size_t&, int&, long long&, long timeout_us) override
    {
        if (d_fault == "late" && gap_is_due())
            return SOAPY_SDR_UNDERFLOW;
        if (d_fault == "overdue" && gap_is_due()) {
            SoapySDR::log(SOAPY_SDR_SSI, "L");
            return SOAPY_SDR_TIME_ERROR;
        }
        std::this_thread::sleep_for(seconds(timeout_us * 1e-7));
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
        if (const int code = fault(SOAPY_SDR_OVERFLOW, timeout_us))
            return code;
        const size_t count = std::min(room, d_buffer_size);
        std::this_thread::sleep_until(d_start + seconds((d_moved + count) / d_rate));
        std::vector<sample> heard(count * d_width);
        d_heard.read(reinterpret_cast<char*>(heard.data()),
                     heard.size() * sizeof(sample));
        const sample* in = heard.data();
        for (size_t channel = 0; channel < d_width; ++channel) {
            auto* out = static_cast<sample*>(buffers[channel]);
            for (size_t j = 0; j < count; ++j)
                out[j] = in[j * d_width + channel];
            if (!d_low_passes.empty())
                d_low_passes[channel].filter(out, count);
        }
        flags = SOAPY_SDR_HAS_TIME;
        time_ns = 5'250'000'000 + std::llround(d_moved * 1e9 / d_rate);
        if ((d_moved + count) >> 19 != d_moved >> 19)
            note("heard", d_moved);
        d_moved += count;
        return count;
    }

private:
    //! Drivers print a mark of their own for an overflow. bladeRF's is a zero.
    int marked(int gap) const
    {
        if (gap == SOAPY_SDR_OVERFLOW && !d_like.empty())
            SoapySDR::log(SOAPY_SDR_SSI, d_like == "bladerf" ? "0" : "O");
        return gap;
    }

    bool gap_is_due()
    {
        const bool due = d_gaps < 3 && d_moved >= setting("after", 0) * (d_gaps + 1);
        d_gaps += due;
        return due;
    }

    //! Returns the code with which the stream fails now, or 0.
    int fault(int gap, long timeout_us)
    {
        if (d_fault == "gaps")
            return gap_is_due() ? marked(gap) : 0;
        if (d_fault == "glitch")
            return gap_is_due() ? SOAPY_SDR_CORRUPTION : 0;
        if (d_moved < setting("after", 0))
            return 0;
        if (d_fault == "throw")
            throw std::runtime_error("the cable came out");
        if (d_fault == "abort")
            std::_Exit(134);
        if (d_fault == "hang")
            std::this_thread::sleep_for(seconds(100));
        if (d_fault != "stall" && d_fault != "error")
            return 0;
        std::this_thread::sleep_for(seconds(timeout_us * 1e-6));
        return d_fault == "stall" ? SOAPY_SDR_TIMEOUT : SOAPY_SDR_STREAM_ERROR;
    }

    std::string d_path;
    size_t d_buffer_size;
    size_t d_width = 1; //!< the channels in the stream

    steady::time_point d_start;
    std::ifstream d_heard;
    std::vector<low_pass> d_low_passes;
    std::unique_ptr<player> d_player;
    std::vector<sample> d_buffer;
    std::atomic<size_t> d_moved = 0;
    size_t d_burst_start = 0;
    int d_gaps = 0;
};

//! It answers to a LimeSDR's name too, if it is to be like one.
std::string name()
{
    const char* settings = std::getenv("STANDIN");
    const bool lime = settings && SoapySDR::KwargsFromString(settings)["like"] == "lime";
    return lime ? "lime" : "standin";
}

//! There is one for any serial number.
SoapySDR::KwargsList find(const Kwargs& arguments)
{
    Kwargs found = { { "driver", name() } };
    if (arguments.count("serial"))
        found["serial"] = arguments.at("serial");
    return { found };
}

SoapySDR::Device* make(const Kwargs& arguments)
{
    const char *path = std::getenv("STANDIN_AIR"), *settings = std::getenv("STANDIN");
    if (!path)
        throw std::runtime_error("no stand-in\nis attached");
    Kwargs all = SoapySDR::KwargsFromString(settings ? settings : "");
    if (arguments.count("channels"))
        all["channels"] = arguments.at("channels");
    // libuhd makes up a long serial number for a device that has none.
    const std::string serial = arguments.count("serial") ? arguments.at("serial") : "";
    if (all.count("loss"))
        return new duplex(path, serial.size() == 1 ? serial : "0", std::move(all));
    return new standin(path, std::move(all));
}

SoapySDR::Registry registration(name(), find, make, SOAPY_SDR_ABI_VERSION);

} // namespace
