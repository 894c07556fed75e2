// SPDX-License-Identifier: GPL-3.0-or-later
// What the stand-in can be set to. It clips its frequency, rounds its rate, and starts
// with its AGC on. The setting "like" adds the habits of one driver:
//
//   hackrf    A new rate rounds the filter down from 75% of it. It reports the filter
//             that it was asked for, and 0 before that.
//   pluto     It keeps the filter of its last user, and takes wider ones than it lists.
//   bladerf   It keeps that filter too, and has a range in place of a list.
//   lime      It reports -1 for a filter that was never set. It takes an I/Q balance, of
//             which 0 would silence its I path.
//   sdrplay   Its gains are reductions. Its filters are far apart, and it rounds down.
//   rtlsdr    Its filter follows the rate. It lists its tuner's frequencies even when
//             direct_samp takes the tuner out.
//
// "filter" is the one that the last user left, and "lowest" the start of its frequencies.
// Each of its "channels" has its own frequency, gains and AGC, in each direction. They
// share rate and filter.
#pragma once

#include <SoapySDR/Device.hpp>

#include <algorithm>
#include <array>
#include <cmath>
#include <fstream>
#include <map>
#include <mutex>
#include <stdexcept>
#include <string>
#include <utility>
#include <vector>

class tuner : public SoapySDR::Device
{
public:
    using Kwargs = SoapySDR::Kwargs;
    using names = std::vector<std::string>;

    tuner(const std::string& log_path, Kwargs settings)
        : d_settings(std::move(settings)), d_fault(d_settings["fault"]),
          d_like(d_settings["like"]), d_filter_hz(setting("filter", 0)), d_log(log_path),
          d_channels(setting("channels", 1))
    {
        d_log << std::unitbuf;
        d_log.precision(12);
    }

    size_t getNumChannels(int) const override { return d_channels.size(); }
    names listAntennas(int, size_t) const override { return { "TX/RX", "RX" }; }
    std::string getAntenna(int, size_t) const override { return "TX/RX"; }

    SoapySDR::RangeList getSampleRateRange(int, size_t) const override
    {
        return { { 1e5, 2e7 } };
    }
    void setSampleRate(int, size_t, double rate) override
    {
        d_rate = std::round(rate / 1e5) * 1e5;
        if (d_like == "hackrf")
            d_filter_hz = listed_below(0.75 * d_rate);
        if (d_like == "sdrplay")
            d_filter_hz = listed_below(d_rate);
        if (d_like == "rtlsdr")
            d_filter_hz = d_rate;
    }
    double getSampleRate(int, size_t) const override { return d_rate; }

    std::vector<double> listBandwidths(int, size_t) const override
    {
        std::vector<double> mhz;
        if (d_like == "hackrf")
            mhz = { 1.75, 2.5, 3.5, 5, 5.5, 6, 7, 8, 9, 10, 12, 14, 15, 20, 24, 28 };
        if (d_like == "pluto")
            mhz = { 0.2, 1, 2, 3, 4, 5, 6, 7, 8, 9, 10 };
        if (d_like == "sdrplay")
            mhz = { 0.2, 0.3, 0.6, 1.536, 5, 6, 7, 8 };
        for (double& value : mhz)
            value = std::round(value * 1e6);
        return mhz;
    }
    SoapySDR::RangeList getBandwidthRange(int direction, size_t channel) const override
    {
        if (d_like == "bladerf")
            return { { 2e5, 56e6 } };
        if (d_like == "rtlsdr")
            return { { 0, 8e6 } };
        return Device::getBandwidthRange(direction, channel);
    }
    void setBandwidth(int, size_t, double hz) override
    {
        note("bandwidth", hz);
        d_asked_hz = hz;
        if (d_like == "hackrf" || d_like == "sdrplay")
            d_filter_hz = listed_below(hz);
        else if (!d_like.empty())
            d_filter_hz = hz;
    }
    double getBandwidth(int, size_t) const override
    {
        if (d_like == "lime" && d_filter_hz == 0)
            return -1;
        return d_like == "hackrf" ? d_asked_hz : d_filter_hz;
    }

    bool hasIQBalance(int, size_t) const override { return d_like == "lime"; }
    void setIQBalance(int, size_t, const std::complex<double>& balance) override
    {
        note("balance", std::abs(balance));
    }

    SoapySDR::ArgInfoList getSettingInfo() const override
    {
        SoapySDR::ArgInfoList settings(d_like == "rtlsdr");
        for (SoapySDR::ArgInfo& info : settings) {
            info.key = "direct_samp";
            info.value = "0";
            info.type = SoapySDR::ArgInfo::STRING;
        }
        return settings;
    }
    void writeSetting(const std::string&, const std::string& mode) override
    {
        d_direct_samp = mode;
    }
    std::string readSetting(const std::string&) const override { return d_direct_samp; }

    names listFrequencies(int, size_t) const override { return { "RF" }; }
    SoapySDR::RangeList getFrequencyRange(int, size_t, const std::string&) const override
    {
        return { { setting("lowest", 24e6), 3e9 } };
    }
    void setFrequency(int direction,
                      size_t channel,
                      const std::string&,
                      double hz,
                      const Kwargs&) override
    {
        double& frequency = d_channels.at(channel)[direction].frequency;
        if (d_direct_samp != "0")
            frequency = hz;
        else if (d_fault != "deaf" || channel + 1 < d_channels.size())
            frequency = std::clamp(hz, setting("lowest", 24e6), 3e9);
    }
    double getFrequency(int direction, size_t channel, const std::string&) const override
    {
        return d_channels.at(channel)[direction].frequency;
    }

    names listGains(int, size_t) const override
    {
        return d_like == "sdrplay" ? names{ "IFGR", "RFGR" } : names{ "AMP" };
    }
    SoapySDR::Range getGainRange(int, size_t, const std::string& name) const override
    {
        return { name == "IFGR" ? 20.0 : 0,
                 name == "AMP"    ? 60.0
                 : name == "IFGR" ? 59
                                  : 9 };
    }
    void
    setGain(int direction, size_t channel, const std::string& name, double db) override
    {
        const auto range = getGainRange(0, 0, name);
        front_end& own = d_channels.at(channel)[direction];
        if (name != "IFGR" || !own.agc)
            own.gains[name] =
                std::clamp(std::floor(db), range.minimum(), range.maximum());
    }
    double getGain(int direction, size_t channel, const std::string& name) const override
    {
        return d_channels.at(channel)[direction].gains.at(name);
    }
    bool hasGainMode(int direction, size_t) const override
    {
        return direction == SOAPY_SDR_RX;
    }
    void setGainMode(int direction, size_t channel, bool automatic) override
    {
        d_channels.at(channel)[direction].agc = automatic;
    }
    bool getGainMode(int direction, size_t channel) const override
    {
        return d_channels.at(channel)[direction].agc;
    }

protected:
    double setting(const std::string& key, double otherwise) const
    {
        return d_settings.count(key) ? std::stod(d_settings.at(key)) : otherwise;
    }

    void note(const std::string& what, double value)
    {
        const std::lock_guard lock(d_log_mutex);
        d_log << what << ' ' << value << '\n';
    }

    void note_tuning(int direction, size_t channel)
    {
        const front_end& own = d_channels.at(channel)[direction];
        note("agc", own.agc);
        note("filter", d_filter_hz);
        note("frequency", own.frequency);
        for (const std::string& name : listGains(0, 0))
            note(name, own.gains.at(name));
    }

    Kwargs d_settings;
    std::string d_fault, d_like;
    double d_rate = 1e6;
    double d_filter_hz; //!< 0 is none

private:
    struct front_end {
        double frequency = 100e6;
        std::map<std::string, double> gains = { { "AMP", 0 },
                                                { "IFGR", 50 },
                                                { "RFGR", 0 } };
        bool agc = true;
    };

    double listed_below(double hz) const
    {
        const auto listed = listBandwidths(0, 0);
        return *(std::upper_bound(listed.begin() + 1, listed.end(), hz) - 1);
    }

    std::mutex d_log_mutex;
    std::ofstream d_log;
    std::vector<std::array<front_end, 2>> d_channels;
    double d_asked_hz = 0;
    std::string d_direct_samp = "0";
};
