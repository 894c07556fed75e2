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
constexpr step fft{ 1 };
constexpr step repaired{ 3.2 }; // with a taper, or a step or an image undone
constexpr step tone{ 1.7 };     // for each weak tone that is taken out
constexpr step clicked{ 8.5 };  // in a window with a click
constexpr step mixed{ 2.7 };    // for each antenna that is cancelled in it
constexpr step retuned{ 9.2 };  // by its prefix
constexpr step spliced{ 10 };   // in the search for a slip
constexpr step replayed{ 5 };   // in the search for a fault

// For each carrier of one antenna.
constexpr step trigger_tested{ 22 };
constexpr step delay_matched{ 5.2 }; // for each offset that a trigger's test tries
constexpr step sync_measured{ 55 };
constexpr step sync_weighed{ 30 }; // beside a narrowband interferer
constexpr step equalized{ 6.1 };
constexpr step learned{ 8 }; // from a decision
constexpr step smoothed{ 9.5 };
constexpr step smoother_chosen{ 35 };
constexpr step interference_mapped{ 2 };

// For each cell, or other value, of the channel estimator.
constexpr step observed{ 1.2 };
constexpr step cell_loaded{ 1.2 };
constexpr step cell_moved{ 0.25 };
constexpr step eliminated{ 0.8 };
constexpr step followed{ 2.5 };
constexpr step level_weighed{ 0.25 }; // for each level of a soft decision
constexpr step multiplied{ 0.045 };   // for each term of a product of matrices

// For each bit on the air.
constexpr step hard_bit{ 1.2 };
constexpr step soft_bit{ 1.4 };
constexpr step decoder_step{ 0.29 }; // as decoding_effort counts them
constexpr step mimo_step{ 0.012 };   // as mimo_scheme::work() counts them

// Others.
constexpr step pass{ 2400 };      // for each start of a pass through a payload
constexpr step fit_begun{ 6000 }; // for each antenna of the channel estimator
constexpr step fit_updated{ 6500 };
constexpr step header{ 500 };
constexpr step coded_header{ 1600 };  // in addition
constexpr step planned_byte{ 6.1 };   // when LDPC meets another size
constexpr step prefix_matched{ 1 };   // for each sample that is compared
constexpr step tone_fitted{ 21 };     // for each symbol, at each trial frequency
constexpr step scanned_beside{ 5.7 }; // for each sample beside a narrowband interferer
constexpr step surveyed{ 2 };         // for each sweep through a sample
constexpr step cancelled{ 2.4 };      // for each tone and each sample of the stream
constexpr step notched{ 4.7 };        // for each sample of the stream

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

//! The same, but the work does not count until the caller adds it to done. Some steps run
//! earlier or later depending on how the stream is cut, and the budget must not depend on
//! that.
template <class Job>
std::int64_t deferred(Job job)
{
    const std::int64_t work = of(job);
    done -= work;
    return work;
}

} // namespace gr::ofdm_im::work
