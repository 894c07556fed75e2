// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include <functional>
#include <future>
#include <memory>

namespace gr::ofdm_im {

/*!
 * Calls Python for a block's thread, which must never wait for the GIL itself. A script
 * that drops a running flowgraph holds the GIL while GNU Radio joins that thread, and a
 * thread that takes the GIL while Python exits aborts the process.
 *
 * So the calls run in order on a thread of their own, and the block waits for each. It
 * gives up only if its flowgraph has been told to stop and the GIL stays taken. That call
 * still runs once the GIL is free.
 */
class python_caller
{
public:
    python_caller();
    ~python_caller();

    //! Runs \p job with the GIL, and returns whether it has ended. It throws what the
    //! job threw, as std::runtime_error.
    bool call(std::function<void()> job);

    //! For Python's exit: lets the calls that have been asked for end, and makes no more.
    //! Call it without the GIL.
    static void close_all();

private:
    class worker;

    bool gil_is_stuck();

    std::unique_ptr<worker> d_calls, d_probes;
    std::future<void> d_probe; //!< the last one, which only takes the GIL
};

//! A function from Python, which a thread without the GIL may copy.
template <class Signature>
auto shared(std::function<Signature> function)
{
    return std::make_shared<const std::function<Signature>>(std::move(function));
}

} // namespace gr::ofdm_im
