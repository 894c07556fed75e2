// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include "receiver/clean/front_end.h"

#include <deque>
#include <functional>

namespace gr::ofdm_im {

//! A front_end for each antenna, kept in step. The member functions are as in front_end.
class front_ends
{
public:
    front_ends(const carrier_map& carriers, int antennas)
    {
        for (int a = 0; a < antennas; ++a)
            d_all.emplace_back(carriers);
    }

    int memory() const { return d_all[0].memory(); }

    void restart(std::int64_t position, int silence)
    {
        for (front_end& each : d_all)
            each.restart(position, silence);
    }

    //! Takes the next \p count of the \p samples.
    void push(const antenna_views& samples, size_t count)
    {
        const std::int64_t first = raw_end();
        for (size_t a = 0; a < d_all.size(); ++a)
            d_all[a].push(samples[a].at(first), count);
    }

    void finish(int silence)
    {
        for (front_end& each : d_all)
            each.finish(silence);
    }

    void resume()
    {
        for (front_end& each : d_all)
            each.resume();
    }

    void forget_before(std::int64_t position)
    {
        for (front_end& each : d_all)
            each.forget_before(position);
    }

    bool survey(std::int64_t position)
    {
        bool changed = false;
        for (front_end& each : d_all) {
            changed |= each.survey(position);
        }
        return changed;
    }

    bool active() const
    {
        return std::any_of(d_all.begin(), d_all.end(), std::mem_fn(&front_end::active));
    }

    bool has_notch() const
    {
        return std::any_of(
            d_all.begin(), d_all.end(), std::mem_fn(&front_end::has_notch));
    }

    double work_a_sample() const
    {
        double sum = 0;
        for (const front_end& each : d_all)
            sum += each.work_a_sample();
        return sum;
    }

    antenna_views raw() const { return views(&front_end::raw); }
    antenna_views cleaned() const { return views(&front_end::cleaned); }

    std::int64_t first() const { return d_all[0].first(); }
    std::int64_t raw_end() const { return d_all[0].raw_end(); }

    std::int64_t cleaned_end() const
    {
        std::int64_t end = raw_end();
        for (const front_end& each : d_all)
            end = std::min(end, each.cleaned_end());
        return end;
    }

private:
    antenna_views views(sample_view (front_end::*view)() const) const
    {
        antenna_views all;
        for (const front_end& each : d_all)
            all.push_back((each.*view)());
        return all;
    }

    std::deque<front_end> d_all;
};

} // namespace gr::ofdm_im
