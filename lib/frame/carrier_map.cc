// SPDX-License-Identifier: GPL-3.0-or-later
#include "frame/carrier_map.h"

#include "support/bits.h"
#include "support/require.h"

#include <algorithm>
#include <cmath>

namespace gr::ofdm_im {
namespace {

void check_fit(const scheme& payload, int room)
{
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
                         const std::vector<int>& occupied_carriers,
                         const std::vector<int>& pilot_carriers,
                         const std::vector<point_list>& pilot_symbols)
    : fft_len(fft_len),
      data(signed_carriers("occupied_carriers", occupied_carriers, fft_len)),
      pilots(signed_carriers("pilot_carriers", pilot_carriers, fft_len)),
      pilot_symbols(pilot_symbols), used_count(data.size() + pilots.size())
{
    check_fit(payload, data.size());
    require(
        !pilot_symbols.empty(),
        "pilot_symbols has no rows: give one for each symbol, such as ((1, 1, 1, -1),)");
    for (const point_list& row : pilot_symbols) {
        require(row.size() == pilots.size(),
                "pilot_symbols has a row of ",
                row.size(),
                " values for ",
                pilots.size(),
                " pilot carriers");
        for (const gr_complex value : row)
            require(std::isfinite(std::norm(value)),
                    "pilot_symbols has the value ",
                    value,
                    ": must be finite");
    }

    std::vector<int> all = data;
    all.insert(all.end(), pilots.begin(), pilots.end());
    lowest = *std::min_element(all.begin(), all.end());
    span = *std::max_element(all.begin(), all.end()) - lowest + 1;
    used.resize(whole_vectors(span));
    for (auto* carriers : { &data, &pilots })
        for (int& c : *carriers) {
            require(used[c - lowest] == 0,
                    "carrier ",
                    c,
                    " appears twice in occupied_carriers and pilot_carriers");
            used[c -= lowest] = 1;
        }
}

void carrier_map::gather(const gr_complex* bins, int shift, gr_complex* out) const
{
    const int first = (lowest + shift + 2 * fft_len) % fft_len;
    const int before_wrap = std::min(span, fft_len - first);
    std::copy_n(bins + first, before_wrap, out);
    std::copy_n(bins, span - before_wrap, out + before_wrap);
}

} // namespace gr::ofdm_im
