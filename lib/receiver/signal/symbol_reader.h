// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include "frame/carrier_map.h"
#include "receiver/signal/impulse_repair.h"
#include "receiver/signal/sample_view.h"
#include "receiver/signal/tone.h"
#include "receiver/signal/work.h"
#include "support/transform.h"

#include <deque>

namespace gr::ofdm_im {

//! Faults to undo in a frame's samples, in this order. Most frames have none.
struct repairs {
    //! The samples from here on are multiplied by step_factor.
    std::int64_t step_position = 0;
    float step_factor = 1;
    //! An I/Q image: this multiple of the samples' conjugate is subtracted.
    gr_complex image = 0;
    //! Weak tones to subtract. Their time counts from the tuning's origin.
    std::vector<tone> tones;
    //! The window fades in and out over this many samples on either side of each end, and
    //! is folded. That keeps a narrowband interferer from leaking far, and costs as much
    //! prefix.
    int taper = 0;
    std::int64_t taper_limit = INT64_MAX; //!< no sample is read from here on

    bool any() const
    {
        return step_factor != 1 || image != 0.0f || !tones.empty() || taper > 0;
    }
};

//! How to bring a frame's samples to baseband: (sample - dc) * gain * exp(-j offset).
struct tuning {
    std::int64_t origin = 0; //!< where the offset's phase is 0
    double cfo_carriers = 0;
    float gain = 1;
    gr_complex dc = 0;
    repairs faults;
    //! The mean power of the frame's samples, after the gain. Far louder ones may be
    //! clicks.
    float power = INFINITY;
    //! The samples on either side of an FFT window that are free of inter-symbol
    //! interference.
    int spare_prefix = 0;
    int input = 0; //!< the antenna

    //! Sets DC and the power from samples of the frame, and a gain that makes all later
    //! sums independent of the level. The gain is 0 if they are silent.
    void set_level(const gr_complex* samples, int count, int fft_len);
};

//! Reads OFDM symbols from the stream as FFT bins.
class symbol_reader
{
public:
    explicit symbol_reader(const carrier_map& carriers)
        : d_fft_len(carriers.fft_len), d_fft(d_fft_len), d_impulses(carriers),
          d_ramp(d_fft_len)
    {
    }

    void tune(const tuning& settings)
    {
        const bool same = d_ramp[0] != 0.0f && settings.gain == d_tuning.gain &&
                          settings.cfo_carriers == d_tuning.cfo_carriers;
        d_tuning = settings;
        d_phase = 0;
        if (!same)
            make_ramp();
    }

    //! Changes the CFO from \p position on, with no jump in phase.
    void retune(std::int64_t position, double cfo_carriers)
    {
        d_phase += two_pi * (cfo_carriers - d_tuning.cfo_carriers) / d_fft_len *
                   (position - d_tuning.origin);
        d_tuning.cfo_carriers = cfo_carriers;
        make_ramp();
    }

    repairs& faults() { return d_tuning.faults; }
    const tuning& settings() const { return d_tuning; }
    void set_dc(gr_complex dc) { d_tuning.dc = dc; }
    void set_power(float power) { d_tuning.power = power; }
    gr_complex dc() const { return d_tuning.dc; }

    //! The bins of the FFT window at \p position, valid until the next call.
    const gr_complex* read(sample_view samples, std::int64_t position)
    {
        return d_tuning.faults.any()
                   ? read_repaired(samples, position, false)
                   : to_bins(samples.at(position), d_tuning.dc, position);
    }

    //! As read(), for the conjugate of the samples: what an I/Q image adds.
    const gr_complex* read_image(sample_view samples, std::int64_t position)
    {
        return read_repaired(samples, position, true);
    }

    //! The bins that a DC offset of 1 gives at the origin. Elsewhere, times turn_at().
    const gr_complex* dc_signature()
    {
        if (d_dc_signature.empty()) {
            std::copy(d_ramp.begin(), d_ramp.end(), d_fft.input());
            const gr_complex* bins = d_fft.run();
            d_dc_signature.assign(bins, bins + d_fft_len);
        }
        return d_dc_signature.data();
    }

    gr_complex turn_at(std::int64_t position) const
    {
        return phasor(d_phase + d_step * (position - d_tuning.origin));
    }

    //! The samples that the last read() took the FFT of. If they are changed, the second
    //! call gives their bins.
    gr_complex* last_window() { return d_fft.input(); }
    const gr_complex* read_last_window() { return d_fft.run(); }

    //! The value of turn_at() for the last read().
    gr_complex last_turn() const { return d_turn; }

private:
    void make_ramp()
    {
        d_step = -two_pi * d_tuning.cfo_carriers / d_fft_len;
        write_ramp(0, d_step, d_fft_len, d_ramp.data());
        scale(d_ramp.data(), d_tuning.gain, d_fft_len, d_ramp.data());
        d_dc_signature.clear();
    }

    const gr_complex*
    read_repaired(sample_view samples, std::int64_t position, bool mirror);

    const gr_complex*
    to_bins(const gr_complex* window, const gr_complex& dc, std::int64_t position)
    {
        work::count(work::fft, d_fft_len);
        d_turn = turn_at(position);
        const float peak =
            derotate(window, dc, d_ramp.data(), d_turn, d_fft_len, d_fft.input());
        if (!(peak > impulse_repair::suspect_power * d_tuning.power))
            return d_fft.run();
        work::count(work::clicked, d_fft_len);
        return d_impulses.run(d_fft, d_tuning.power);
    }

    int d_fft_len;
    transform<true> d_fft;
    impulse_repair d_impulses;
    std::vector<gr_complex> d_ramp, d_dc_signature;
    tuning d_tuning;
    double d_step = 0;  //!< radians a sample
    double d_phase = 0; //!< at the origin
    gr_complex d_turn = 1;
};

//! One for each antenna, by tuning::input.
using symbol_readers = std::deque<symbol_reader>;

} // namespace gr::ofdm_im
