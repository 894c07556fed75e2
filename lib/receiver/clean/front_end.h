// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include "receiver/clean/notch_filter.h"
#include "receiver/signal/sample_view.h"
#include "receiver/clean/tone_canceller.h"
#include "receiver/signal/work.h"

#include <algorithm>
#include <optional>

namespace gr::ofdm_im {

/*!
 * Holds the recent stream, and a copy of it with interference taken out: steady tones by
 * subtraction, and narrowband interferers that are not steady by a notch.
 *
 * It does no work, and makes no copy, until a survey() has found such a signal. The copy
 * then lags the stream, by under 64 samples for tones and under 2,048 for a notch.
 */
class front_end
{
public:
    explicit front_end(const carrier_map& carriers);

    //! How many samples a survey should have.
    int memory() const { return d_memory; }
    static int memory_for(int fft_len) { return 32 * std::max(1024, fft_len); }

    //! Resets it. The stream starts at \p position, after \p silence zeros.
    void restart(std::int64_t position, int silence);
    //! Samples that are not finite, or above 1e15, count as 0.
    void push(const gr_complex* samples, size_t count);
    //! Ends the stream, with \p silence zeros after it.
    void finish(int silence);
    //! Undoes finish(), for a stream that had only paused.
    void resume();
    void forget_before(std::int64_t position);

    //! Looks for interference in the samples from \p position on, and cleans those
    //! samples anew. Returns whether that may have changed them.
    bool survey(std::int64_t position);

    bool active() const { return d_notch || d_tones.count() > 0; }
    bool has_notch() const { return d_notch.has_value(); }
    //! The work of cleaning one sample. Cleaning runs ahead of the search, so the budget
    //! subtracts this from what each sample earns.
    double work_a_sample() const
    {
        return work::cancelled.price * d_tones.count() +
               (d_notch ? work::notched.price : 0);
    }
    sample_view raw() const { return { d_raw.data(), d_first }; }
    sample_view cleaned() const { return { cleaned_samples().data(), d_first }; }

    std::int64_t first() const { return d_first; }
    std::int64_t raw_end() const { return d_first + std::int64_t(d_raw.size()); }
    std::int64_t cleaned_end() const
    {
        return d_first + std::int64_t(cleaned_samples().size());
    }

private:
    //! An allocator that leaves new samples uninitialised, which saves a pass over them.
    template <class T>
    struct unfilled : std::allocator<T> {
        template <class U>
        struct rebind {
            using other = unfilled<U>;
        };
        void construct(T*) {}
        void construct(T* place, const T& value) { new (place) T(value); }
    };
    using buffer = std::vector<gr_complex, unfilled<gr_complex>>;

    const buffer& cleaned_samples() const { return active() ? d_cleaned : d_raw; }
    void find_signals(size_t first, size_t count);
    void clean();
    void clean_piece(size_t at, size_t count, tone_canceller& tones);

    const carrier_map& d_carriers;
    int d_memory;
    transform<true> d_fft;
    std::optional<notch_filter> d_notch;
    tone_canceller d_tones;

    buffer d_raw, d_cleaned;
    std::int64_t d_first = 0; //!< the position of both vectors' first sample
    std::int64_t d_start = 0;
    //! The end of the whole pieces that are cleaned. Later samples do not change those.
    std::int64_t d_cleaned_until = 0;
    std::optional<std::int64_t> d_stop;
};

} // namespace gr::ofdm_im
