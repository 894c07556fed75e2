// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

// The receiver counts each step of its work where it does it, and work_budget charges the
// count. No clock is read, so results repeat. A price is the step's time on one machine,
// in nanoseconds: "./run bench link_budget" shows how well the prices hold.

#include <cstdint>

namespace gr::ofdm_im::work {

struct step {
    double price;
};

// For each sample of an FFT window.
constexpr step fft{ 1.1 };
constexpr step repaired{ 2.5 }; // with a taper, or a step or an image undone
constexpr step tone{ 1.2 };     // for each weak tone that is taken out
constexpr step clicked{ 9 };    // in a window with a click
constexpr step mixed{ 1.8 };    // for each antenna that is cancelled in it
constexpr step retuned{ 7.8 };  // by its prefix
constexpr step spliced{ 10 };   // in the search for a slip
constexpr step replayed{ 5 };   // in the search for a fault

// For each carrier of one antenna.
constexpr step trigger_tested{ 18 };
constexpr step delay_matched{ 6.4 }; // for each offset that a trigger's test tries
constexpr step sync_measured{ 37 };
constexpr step sync_weighed{ 44 }; // beside a narrow signal
constexpr step equalized{ 5.8 };
constexpr step learned{ 6.9 }; // from a decision
constexpr step smoothed{ 13 };
constexpr step smoother_chosen{ 38 };
constexpr step interference_mapped{ 4 };

// For each bit on the air.
constexpr step hard_bit{ 1.2 };
constexpr step soft_bit{ 1.4 };
constexpr step decoder_step{ 0.26 }; // as decoding_effort counts them
constexpr step mimo_step{ 0.012 };   // as mimo_scheme::work() counts them

// Others.
constexpr step pass{ 2800 }; // for each start of a pass through a payload
constexpr step header{ 450 };
constexpr step coded_header{ 2200 };  // in addition
constexpr step planned_byte{ 7.5 };   // when LDPC meets another size
constexpr step tone_fitted{ 20 };     // for each symbol, at each trial frequency
constexpr step scanned_beside{ 4.5 }; // for each sample beside a narrow signal
constexpr step surveyed{ 2 };         // for each sweep through a sample
constexpr step cancelled{ 2.5 };      // for each tone and each sample of the stream
constexpr step notched{ 4.9 };        // for each sample of the stream

//! The unit of the budget: all that a sample of a good uncoded frame takes on one
//! antenna.
constexpr double good_sample = 18;

//! What this thread has done so far.
inline thread_local std::int64_t done = 0;

inline void count(step kind, double times = 1)
{
    done += std::int64_t(kind.price * times);
}

//! Runs \p job, and returns its work.
template <class Job>
std::int64_t of(Job job)
{
    const std::int64_t before = done;
    job();
    return done - before;
}

//! The same, but the work does not count until the caller adds it to done. Whether some
//! steps run, and when, depends on how the stream is cut, and the budget must not.
template <class Job>
std::int64_t deferred(Job job)
{
    const std::int64_t work = of(job);
    done -= work;
    return work;
}

} // namespace gr::ofdm_im::work
