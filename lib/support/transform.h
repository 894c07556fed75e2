// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include <gnuradio/fft/fft.h>

#include <map>
#include <memory>
#include <mutex>

namespace gr::ofdm_im {

//! One of GNU Radio's FFTs, on loan from a pool, because planning takes milliseconds.
template <bool Forward>
class transform
{
public:
    explicit transform(int size) : d_size(size)
    {
        {
            std::lock_guard lock(pool().mutex);
            if (auto idle = pool().idle.extract(size))
                d_fft = std::move(idle.mapped());
        }
        if (!d_fft)
            d_fft = std::make_unique<fft_type>(size);
    }

    ~transform()
    {
        std::lock_guard lock(pool().mutex);
        pool().idle.emplace(d_size, std::move(d_fft));
    }

    gr_complex* input() { return d_fft->get_inbuf(); }

    //! Leaves the input as it was. Neither direction is normalised.
    const gr_complex* run()
    {
        d_fft->execute();
        return d_fft->get_outbuf();
    }

private:
    using fft_type = fft::fft<gr_complex, Forward>;

    struct shared_pool {
        std::mutex mutex;
        std::multimap<int, std::unique_ptr<fft_type>> idle;
    };

    // Never destroyed: blocks may outlive this library's statics at exit.
    static shared_pool& pool()
    {
        static shared_pool& instance = *new shared_pool;
        return instance;
    }

    int d_size;
    std::unique_ptr<fft_type> d_fft;
};

} // namespace gr::ofdm_im
