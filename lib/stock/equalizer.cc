// SPDX-License-Identifier: GPL-3.0-or-later
#include "receiver/track/tracker.h"
#include "stock/pilot_check.h"
#include "support/require.h"
#include "support/scratch.h"

#include <gnuradio/logger.h>
#include <gnuradio/ofdm_im/equalizer.h>

#include <algorithm>

namespace gr::ofdm_im {
namespace {

class equalizer_impl : public equalizer
{
public:
    equalizer_impl(const scheme& s, carrier_map carriers, int symbols_skipped, bool soft)
        : equalizer(carriers.fft_len), d_scheme(s), d_map(std::move(carriers)),
          d_tracker(d_map), d_skipped(symbols_skipped), d_soft(soft),
          d_state(d_fft_len, 1)
    {
    }

    void reset() override { std::fill(d_state.begin(), d_state.end(), 1); }
    void get_channel_state(std::vector<gr_complex>& taps) override { taps = d_state; }

    void equalize(gr_complex* frame,
                  int symbols,
                  const std::vector<gr_complex>& initial_taps,
                  const std::vector<tag_t>&) override
    {
        if (int(initial_taps.size()) == d_fft_len)
            d_state = initial_taps;
        const int first = d_fft_len / 2 + d_map.lowest;
        zero_wild_values(d_state.data(), d_fft_len);
        zero_wild_values(frame, size_t(symbols) * d_fft_len);
        check_pilots(frame + first, symbols, &d_state[first]);
        start(&d_state[first]);
        try {
            for (int s = 0; s < symbols; ++s)
                equalize_symbol(frame + size_t(s) * d_fft_len + first, d_skipped + s);
        } catch (const std::exception& error) {
            // A user's selector failed. Throwing into the stock block would hang the
            // chain.
            d_logger.error("{:s}", error.what());
        }
        d_tracker.channel(&d_state[first]);
    }

private:
    void check_pilots(const gr_complex* bins, int symbols, const gr_complex* gains)
    {
        if (d_pilot_check.pilots_are_wrong())
            return;
        d_pilot_check.add_frame(d_map, bins, d_fft_len, symbols, d_skipped, gains);
        if (d_pilot_check.pilots_are_wrong())
            d_logger.warn("the received pilots are not the expected ones, which loses "
                          "the packets. Give the equaliser the transmitter's "
                          "pilot_symbols and pilot_carriers, and the header's symbols as "
                          "symbols_skipped");
    }

    void start(gr_complex* gains)
    {
        for (int c = 0; c < d_map.span; ++c)
            gains[c] *= d_map.used[c];
        // The stock sync block leaves a carrier offset of a few hundredths of a carrier.
        constexpr double rate_var = 0.15 * 0.15;
        d_tracker.start({ { gains, d_map.used.data() } },
                        d_tracker.sum().antenna(0).roughness(gains),
                        1,
                        rate_var);
    }

    void equalize_symbol(gr_complex* bins, size_t symbol)
    {
        const carrier_set& set = d_map.at(symbol);
        const size_t carriers = d_map.data_count;
        scratch<gr_complex> y(carriers), h(carriers), x(carriers), span(d_map.span);
        std::fill(std::copy_n(bins, d_map.span, span.data()),
                  span + whole_vectors(d_map.span),
                  0);
        const antenna_bins antennas{ span };
        d_tracker.equalize(antennas, symbol, y, h);
        d_scheme.decide(y, h, 1, x);
        d_tracker.learn(x);
        for (size_t j = 0; j < carriers; ++j)
            bins[set.data[j]] =
                d_soft ? zero_forced(y[j], h[j] * d_tracker.last_turn()) : x[j];
        for (size_t j = 0; j < set.pilots.size(); ++j)
            bins[set.pilots[j]] = d_map.pilot_row(symbol)[j];
    }

    const scheme d_scheme;
    const carrier_map d_map;
    tracker d_tracker;
    const int d_skipped;
    const bool d_soft;
    std::vector<gr_complex> d_state;
    pilot_check d_pilot_check;
    gr::logger d_logger{ "ofdm_im_equalizer" };
};

} // namespace

equalizer::sptr equalizer::make(const scheme& s,
                                int fft_len,
                                const std::vector<std::vector<int>>& occupied_carriers,
                                const std::vector<std::vector<int>>& pilot_carriers,
                                const std::vector<point_list>& pilot_symbols,
                                int symbols_skipped,
                                bool soft)
{
    require_range("fft_len", fft_len, 2, 2 * max_carriers);
    require_range("symbols_skipped", symbols_skipped, 0, 1 << 20);
    const carrier_lists none(1);
    const bool has_pilots = !pilot_carriers.empty() && pilot_carriers != none;
    carrier_map carriers(s,
                         fft_len,
                         occupied_carriers.empty() ? none : occupied_carriers,
                         has_pilots ? pilot_carriers : none,
                         has_pilots ? pilot_symbols : std::vector<point_list>(1));
    return std::make_shared<equalizer_impl>(
        s, std::move(carriers), symbols_skipped, soft);
}

} // namespace gr::ofdm_im
