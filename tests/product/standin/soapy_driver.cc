// SPDX-License-Identifier: GPL-3.0-or-later
// A SoapySDR driver with a file for an antenna. STANDIN_AIR names the file; without it
// the radio is missing.

#include <SoapySDR/Device.hpp>
#include <SoapySDR/Registry.hpp>

#include <algorithm>
#include <chrono>
#include <complex>
#include <cstdlib>
#include <fstream>
#include <thread>

namespace {

using sample = std::complex<float>;
constexpr size_t buffer_size = 131072;

class standin : public SoapySDR::Device
{
public:
    explicit standin(std::string path) : d_path(std::move(path)) {}

    size_t getNumChannels(int) const override { return 1; }
    SoapySDR::RangeList getSampleRateRange(int, size_t) const override
    {
        return { { 1e5, 2e7 } };
    }
    SoapySDR::Range getGainRange(int, size_t) const override { return { 0, 60 }; }
    //! Like many radios, it has only some rates.
    void setSampleRate(int, size_t, double rate) override
    {
        d_rate = std::round(rate / 1e5) * 1e5;
    }
    double getSampleRate(int, size_t) const override { return d_rate; }
    bool hasHardwareTime(const std::string&) const override { return true; }

    SoapySDR::Stream* setupStream(int direction,
                                  const std::string&,
                                  const std::vector<size_t>&,
                                  const SoapySDR::Kwargs&) override
    {
        d_air.open(d_path,
                   std::ios::binary |
                       (direction == SOAPY_SDR_TX ? std::ios::out : std::ios::in));
        return reinterpret_cast<SoapySDR::Stream*>(this);
    }

    //! It sends only full buffers, as HackRF and Pluto do.
    int writeStream(SoapySDR::Stream*,
                    const void* const* buffers,
                    size_t offered,
                    int&,
                    long long,
                    long) override
    {
        const auto* in = static_cast<const sample*>(buffers[0]);
        const size_t count = std::min(offered, buffer_size - d_buffer.size());
        d_buffer.insert(d_buffer.end(), in, in + count);
        if (d_buffer.size() == buffer_size) {
            d_air
                .write(reinterpret_cast<char*>(d_buffer.data()),
                       buffer_size * sizeof(sample))
                .flush();
            d_buffer.clear();
        }
        return count;
    }

    int readStream(SoapySDR::Stream*,
                   void* const* buffers,
                   size_t room,
                   int&,
                   long long& time_ns,
                   long) override
    {
        const size_t count = std::min<size_t>(room, 4096);
        std::fill_n(static_cast<sample*>(buffers[0]), count, 0);
        if (!d_air.read(static_cast<char*>(buffers[0]), count * sizeof(sample)))
            std::this_thread::sleep_for(std::chrono::milliseconds(2));
        time_ns = 5'250'000'000;
        return count;
    }

private:
    std::string d_path;
    std::fstream d_air;
    double d_rate = 1e6;
    std::vector<sample> d_buffer;
};

SoapySDR::KwargsList find(const SoapySDR::Kwargs&)
{
    return { { { "driver", "standin" } } };
}

SoapySDR::Device* make(const SoapySDR::Kwargs&)
{
    const char* path = std::getenv("STANDIN_AIR");
    if (!path)
        throw std::runtime_error("no stand-in\nis attached");
    return new standin(path);
}

SoapySDR::Registry registration("standin", find, make, SOAPY_SDR_ABI_VERSION);

} // namespace
