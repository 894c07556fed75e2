// SPDX-License-Identifier: GPL-3.0-or-later
#include "frame/carrier_map.h"

#include "support/bits.h"
#include "support/require.h"

#include <algorithm>
#include <cmath>
#include <numeric>

namespace gr::ofdm_im {
namespace {

void check_fit(const scheme& payload, const carrier_lists& occupied)
{
    const int room = occupied[0].size();
    for (const std::vector<int>& set : occupied)
        require(int(set.size()) == room,
                "occupied_carriers has sets of ",
                room,
                " and of ",
                set.size(),
                " carriers: the scheme fills each symbol, so all must have one size");
    if (payload.carriers() == room)
        return;
    std::string ways = text("n = ", room, " with subblocks = 1");
    if (room % payload.n() == 0 && room != payload.n())
        ways += text(", or n = ", payload.n(), " with subblocks = ", room / payload.n());
    else if (room % payload.subblocks() == 0 && payload.subblocks() > 1)
        ways += text(", or n = ",
                     room / payload.subblocks(),
                     " with subblocks = ",
                     payload.subblocks());
    refuse("the scheme has ",
           payload.carriers(),
           " carriers (n = ",
           payload.n(),
           ", subblocks = ",
           payload.subblocks(),
           ") but there are ",
           room,
           " occupied carriers: n * subblocks must be ",
           room,
           ", such as ",
           ways);
}

void check_pilot_rows(const carrier_lists& pilots, const std::vector<point_list>& rows)
{
    require(
        !rows.empty(),
        "pilot_symbols has no rows: give one for each symbol, such as ((1, 1, 1, -1),)");
    // These are the sets that a row meets, as both go round.
    const size_t step = std::gcd(pilots.size(), rows.size());
    for (size_t r = 0; r < rows.size(); ++r) {
        for (size_t s = r % step; s < pilots.size(); s += step)
            require(rows[r].size() == pilots[s].size(),
                    "pilot_symbols has a row of ",
                    rows[r].size(),
                    " values for ",
                    pilots[s].size(),
                    " pilot carriers");
        for (const gr_complex value : rows[r])
            require(std::isfinite(std::norm(value)),
                    "pilot_symbols has the value ",
                    value,
                    ": must be finite");
    }
}

//! Turns the carriers of \p set into places, and fills in the rest of it.
void to_places(const carrier_map& map, carrier_set& set)
{
    std::vector<bool> taken(map.span);
    for (const auto& [carriers, bins] :
         { std::pair(&set.data, &set.data_bins), { &set.pilots, &set.pilot_bins } })
        for (int& c : *carriers) {
            require(!taken[c - map.lowest],
                    "carrier ",
                    c,
                    " appears twice in occupied_carriers and pilot_carriers");
            taken[c -= map.lowest] = true;
            bins->push_back(map.bin(c));
        }
    auto& runs = set.data_runs;
    for (const int place : set.data)
        if (!runs.empty() && place == runs.back().place + runs.back().length)
            ++runs.back().length;
        else
            runs.push_back({ place, 1 });
}

} // namespace

std::vector<int> signed_carriers(const char* name, std::vector<int> carriers, int fft_len)
{
    for (int& c : carriers) {
        require(-fft_len / 2 <= c && c < fft_len,
                name,
                " has carrier ",
                c,
                ": must be from ",
                -fft_len / 2,
                " to ",
                (fft_len - 1) / 2);
        c -= c > (fft_len - 1) / 2 ? fft_len : 0;
    }
    return carriers;
}

carrier_map::carrier_map(const scheme& payload,
                         int fft_len,
                         const carrier_lists& occupied_carriers,
                         const carrier_lists& pilot_carriers,
                         const std::vector<point_list>& pilot_symbols)
    : fft_len(fft_len), data_count(payload.carriers()), fewest_pilots(fft_len),
      pilot_symbols(pilot_symbols)
{
    const size_t period = std::lcm(occupied_carriers.size(), pilot_carriers.size());
    require(period >= 1 && period <= max_sets,
            "the sets of occupied_carriers and pilot_carriers repeat together after ",
            period,
            " symbols: must be 1 to ",
            max_sets);
    check_fit(payload, occupied_carriers);
    check_pilot_rows(pilot_carriers, pilot_symbols);

    std::vector<int> all;
    for (size_t s = 0; s < period; ++s) {
        carrier_set& set = sets.emplace_back();
        set.data = signed_carriers("occupied_carriers",
                                   occupied_carriers[s % occupied_carriers.size()],
                                   fft_len);
        set.pilots = signed_carriers(
            "pilot_carriers", pilot_carriers[s % pilot_carriers.size()], fft_len);
        all.insert(all.end(), set.data.begin(), set.data.end());
        all.insert(all.end(), set.pilots.begin(), set.pilots.end());
        fewest_pilots = std::min(fewest_pilots, set.pilots.size());
    }
    lowest = *std::min_element(all.begin(), all.end());
    span = *std::max_element(all.begin(), all.end()) - lowest + 1;
    used.resize(whole_vectors(span));
    for (const int c : all)
        used[c - lowest] = 1;
    used_count = std::count(used.begin(), used.end(), 1.0f);
    for (carrier_set& set : sets)
        to_places(*this, set);
}

void carrier_map::gather(const gr_complex* bins, int shift, gr_complex* out) const
{
    const int first = (lowest + shift + 2 * fft_len) % fft_len;
    const int before_wrap = std::min(span, fft_len - first);
    std::copy_n(bins + first, before_wrap, out);
    std::copy_n(bins, span - before_wrap, out + before_wrap);
}

} // namespace gr::ofdm_im
