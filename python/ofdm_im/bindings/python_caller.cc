// SPDX-License-Identifier: GPL-3.0-or-later
#include "python_caller.h"

#include "bindings.h"

#include <boost/thread/thread.hpp>

#include <condition_variable>
#include <deque>
#include <thread>

namespace gr::ofdm_im {
namespace {

//! Python hands the GIL on every 5 ms, so whoever keeps it this long is waiting in C++.
constexpr std::chrono::seconds patience(1);
constexpr std::chrono::milliseconds poll(20);

//! The jobs of all workers that have not ended.
struct open_jobs {
    std::mutex mutex;
    std::condition_variable changed;
    int count = 0;
    bool closed = false;
};
// Never destroyed, as threads may outlive the process's statics.
open_jobs& jobs = *new open_jobs;

bool is_ready(const std::future<void>& job, std::chrono::milliseconds within)
{
    return job.wait_for(within) == std::future_status::ready;
}

// GNU Radio stops a block's thread by Boost's interruption, and then calls the block's
// stop() while that exception unwinds.
bool told_to_stop()
{
    return boost::this_thread::interruption_requested() || std::uncaught_exceptions() > 0;
}

} // namespace

//! A thread that runs jobs with the GIL. It ends after its owner and its last job.
class python_caller::worker
{
public:
    worker() { std::thread(serve, d_queue).detach(); }

    ~worker()
    {
        const std::lock_guard lock(jobs.mutex);
        d_queue->abandoned = true;
        d_queue->changed.notify_one();
    }

    //! The future is not valid if Python is exiting.
    std::future<void> post(std::function<void()> job)
    {
        const std::lock_guard lock(jobs.mutex);
        if (jobs.closed)
            return {};
        ++jobs.count;
        d_queue->changed.notify_one();
        return d_queue->waiting.emplace_back(task{ std::move(job), {} }).end.get_future();
    }

private:
    struct task {
        std::function<void()> job;
        std::promise<void> end;
    };
    struct queue {
        std::deque<task> waiting;
        std::condition_variable changed;
        bool abandoned = false;
    };

    static void run(task next)
    {
        const py::gil_scoped_acquire gil;
        try {
            std::exchange(next.job, nullptr)();
            next.end.set_value();
        } catch (const std::exception& error) { // Python's own needs the GIL to be read
            next.end.set_exception(
                std::make_exception_ptr(std::runtime_error(error.what())));
        }
    }

    static void serve(std::shared_ptr<queue> own)
    {
        std::unique_lock lock(jobs.mutex);
        for (;;) {
            own->changed.wait(lock,
                              [&] { return own->abandoned || !own->waiting.empty(); });
            if (own->waiting.empty())
                return;
            task next = std::move(own->waiting.front());
            own->waiting.pop_front();
            lock.unlock();
            run(std::move(next));
            lock.lock();
            --jobs.count;
            jobs.changed.notify_all();
        }
    }

    const std::shared_ptr<queue> d_queue = std::make_shared<queue>();
};

python_caller::python_caller() = default;
python_caller::~python_caller() = default;

bool python_caller::call(std::function<void()> job)
{
    if (!d_calls) // not sooner, as a thread does not survive a fork
        d_calls = std::make_unique<worker>();
    std::future<void> end = d_calls->post(std::move(job));
    if (!end.valid())
        return false;
    while (!is_ready(end, poll))
        if (told_to_stop() && gil_is_stuck())
            return false;
    end.get();
    return true;
}

bool python_caller::gil_is_stuck()
{
    if (d_probe.valid() && !is_ready(d_probe, {}))
        return true;
    if (!d_probes)
        d_probes = std::make_unique<worker>();
    d_probe = d_probes->post([] {});
    return !d_probe.valid() || !is_ready(d_probe, patience);
}

void python_caller::close_all()
{
    std::unique_lock lock(jobs.mutex);
    jobs.closed = true;
    jobs.changed.wait(lock, [] { return jobs.count == 0; });
}

} // namespace gr::ofdm_im
