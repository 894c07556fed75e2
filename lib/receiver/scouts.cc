// SPDX-License-Identifier: GPL-3.0-or-later
#include "receiver/scouts.h"

#include "support/require.h"

#include <condition_variable>
#include <deque>
#include <mutex>
#include <thread>
#include <tuple>
#include <utility>

namespace gr::ofdm_im {
namespace {

//! A smaller push is not worth waking a thread for. Only a receiver that keeps up gets
//! such small ones.
constexpr size_t least_samples = 1 << 14, least_symbols = 16;
constexpr double share_step = 0.01;

//! A start that has repairs never counts as alike.
bool is_alike(const preamble& a, const preamble& b)
{
    const auto shared = [](const preamble& p) {
        return std::tie(p.position, p.mix, p.common_noise, p.rate_var, p.weights);
    };
    const auto own = [](const antenna_start& p) {
        const tuning& t = p.fine;
        return std::tie(p.noise_var,
                        p.channel,
                        p.energy,
                        t.input,
                        t.origin,
                        t.cfo_carriers,
                        t.gain,
                        t.dc,
                        t.power,
                        t.spare_prefix,
                        t.faults.image,
                        t.faults.taper);
    };
    const auto is_plain = [](const antenna_start& p) {
        return p.fine.faults.tones.empty() && p.fine.faults.step_factor == 1;
    };
    return shared(a) == shared(b) && std::equal(a.antennas.begin(),
                                                a.antennas.end(),
                                                b.antennas.begin(),
                                                b.antennas.end(),
                                                [&](const auto& x, const auto& y) {
                                                    return is_plain(x) && is_plain(y) &&
                                                           own(x) == own(y);
                                                });
}

} // namespace

class scouts::worker
{
public:
    worker(const frame_catalog& kinds, const receiver_settings& settings)
        : d_scout(kinds, settings), d_thread([this] { serve(); })
    {
    }

    ~worker()
    {
        change([&] { d_ending = true; });
        d_thread.join();
    }

    void start(const scout::task& stretch)
    {
        change([&] {
            d_task = stretch;
            d_passed = stretch.first;
            d_busy = d_wanted = true;
        });
    }

    void finish()
    {
        std::unique_lock lock(d_mutex);
        d_wanted = false;
        d_changed.wait(lock, [&] { return !d_busy; });
        d_frames.clear();
    }

    bool has(std::int64_t position) const
    {
        return d_task.first <= position && position < d_task.last;
    }

    std::optional<pending_frame> take(std::int64_t position, int& waits)
    {
        std::unique_lock lock(d_mutex);
        const auto is_settled = [&] { return !d_busy || d_passed > position; };
        waits += !is_settled();
        d_changed.wait(lock, is_settled);
        std::optional<pending_frame> found;
        for (; !d_frames.empty() && d_frames[0].position <= position;
             d_frames.pop_front())
            if (d_frames[0].position == position)
                found = std::move(d_frames[0]);
        return found;
    }

private:
    template <class Change>
    void change(Change apply)
    {
        std::lock_guard lock(d_mutex);
        apply();
        d_changed.notify_all();
    }

    void serve()
    {
        for (;;) {
            {
                std::unique_lock lock(d_mutex);
                d_changed.wait(lock, [&] { return d_busy || d_ending; });
                if (d_ending)
                    return;
            }
            try {
                d_scout.run(d_task, [this](std::int64_t passed, pending_frame* frame) {
                    bool wanted;
                    change([&] {
                        d_passed = std::max(d_passed, passed);
                        if (frame)
                            d_frames.push_back(std::move(*frame));
                        wanted = d_wanted;
                    });
                    return wanted;
                });
            } catch (const std::exception&) {
                // A user's selector has thrown. The deframer will meet the same error.
            }
            change([&] { d_busy = false; });
        }
    }

    scout d_scout;
    scout::task d_task{};

    std::mutex d_mutex;
    std::condition_variable d_changed;
    bool d_busy = false, d_wanted = false, d_ending = false;
    std::int64_t d_passed = 0;
    std::deque<pending_frame> d_frames;
    std::thread d_thread;
};

scouts::scouts(const frame_catalog& kinds, const receiver_settings& settings)
    : d_least_round(std::max(least_samples, least_symbols * kinds.common()->symbol_len))
{
    const int threads = settings.threads;
    require_range("threads", threads, 1, max_threads);
    d_own_share = 0.8 / threads;
    for (int j = 1; j < threads; ++j)
        d_workers.push_back(std::make_unique<worker>(kinds, settings));
}

scouts::~scouts() = default;

void scouts::start(const antenna_views& samples,
                   size_t count,
                   std::int64_t grid,
                   demodulator::shared_state state)
{
    d_working = !d_workers.empty() && count >= d_least_round;
    if (!d_working)
        return;
    const std::int64_t end = samples[0].first + count;
    const size_t workers = d_workers.size(), theirs = count * (1 - d_own_share);
    const auto border = [&](size_t j) {
        return end - std::int64_t(theirs * (workers - j) / workers);
    };
    for (size_t j = 0; j < workers; ++j)
        d_workers[j]->start({ samples, border(j), border(j + 1), end, grid, state });
    d_waits = d_takes = 0;
}

bool scouts::adopt(pending_frame& frame)
{
    for (const auto& each : d_workers)
        if (d_working && each->has(frame.position)) {
            ++d_takes;
            auto tried = each->take(frame.position, d_waits);
            if (!tried || frame.worse || tried->end != frame.end ||
                !is_alike(tried->better.start, frame.better.start))
                return false;
            const bool shares_air = frame.shares_air; // which a scout does not know
            frame = std::move(*tried);
            frame.shares_air = shares_air;
            ++d_adopted;
            return true;
        }
    return false;
}

void scouts::finish()
{
    if (!std::exchange(d_working, false))
        return;
    for (const auto& each : d_workers)
        each->finish();
    if (d_takes > 0)
        d_own_share =
            std::clamp(d_own_share + (d_waits ? share_step : -share_step), 0.0, 0.9);
}

} // namespace gr::ofdm_im
