// SPDX-License-Identifier: GPL-3.0-or-later
#include "support/transform.h"

#include <gnuradio/fft/fft.h>

#include <map>
#include <mutex>

namespace gr::ofdm_im {

template <bool Forward>
struct transform<Forward>::plan : fft::fft<gr_complex, Forward> {
    explicit plan(int size) : fft::fft<gr_complex, Forward>(size) {}

    struct shared_pool {
        std::mutex mutex;
        std::multimap<int, std::unique_ptr<plan>> idle;
    };

    // Never destroyed: blocks may outlive this library's statics at exit.
    static shared_pool& pool()
    {
        static shared_pool& instance = *new shared_pool;
        return instance;
    }
};

template <bool Forward>
transform<Forward>::transform(int size) : d_size(size)
{
    {
        std::lock_guard lock(plan::pool().mutex);
        if (auto idle = plan::pool().idle.extract(size))
            d_plan = std::move(idle.mapped());
    }
    if (!d_plan)
        d_plan = std::make_unique<plan>(size);
    d_input = d_plan->get_inbuf();
}

template <bool Forward>
transform<Forward>::~transform()
{
    std::lock_guard lock(plan::pool().mutex);
    plan::pool().idle.emplace(d_size, std::move(d_plan));
}

template <bool Forward>
const gr_complex* transform<Forward>::run()
{
    d_plan->execute();
    return d_plan->get_outbuf();
}

template class transform<true>;
template class transform<false>;

} // namespace gr::ofdm_im
