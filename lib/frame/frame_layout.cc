// SPDX-License-Identifier: GPL-3.0-or-later
#include "frame/frame_layout.h"

#include "code/conv_code.h"
#include "frame/header.h"
#include "support/require.h"

#include <cmath>

namespace gr::ofdm_im {
namespace {

scheme plain_bpsk(int carriers)
{
    scheme::config settings;
    settings.n = carriers;
    settings.k = carriers;
    return scheme(settings);
}

point_list
sync_on_span(const char* name, const point_list& values, const carrier_map& carriers)
{
    require(int(values.size()) == carriers.fft_len,
            name,
            " has ",
            values.size(),
            " values: must have fft_len = ",
            carriers.fft_len);
    point_list on_span(carriers.span);
    for (int j = 0; j < carriers.fft_len; ++j) {
        require(std::isfinite(std::norm(values[j])),
                name,
                " has the value ",
                values[j],
                ": must be finite");
        const int place = j - carriers.fft_len / 2 - carriers.lowest;
        if (place >= 0 && place < carriers.span && carriers.used[place])
            on_span[place] = values[j];
        else
            require(values[j] == 0.0f,
                    name,
                    " is not 0 on carrier ",
                    j - carriers.fft_len / 2,
                    ", which has no data and no pilot");
    }
    return on_span;
}

} // namespace

frame_layout::frame_layout(const scheme& payload, const frame_format::config& complete)
    : settings(complete), payload(payload),
      header(plain_bpsk(complete.occupied_carriers->size())),
      carriers(payload,
               complete.fft_len,
               *complete.occupied_carriers,
               *complete.pilot_carriers,
               *complete.pilot_symbols),
      fft_len(complete.fft_len), cp_len(complete.cp_len), symbol_len(fft_len + cp_len),
      coded(complete.fec == "conv"),
      header_symbols(coded ? divide_up(coded_header_carriers, payload.carriers()) : 1),
      sync{ sync_on_span("sync_word1", *complete.sync_word1, carriers),
            sync_on_span("sync_word2", *complete.sync_word2, carriers) }
{
    int by_parity[2] = {};
    for (int place = 0; place < carriers.span; ++place) {
        by_parity[carriers.bin(place) % 2] += sync[0][place] != 0.0f;
        require(!carriers.used[place] || sync[1][place] != 0.0f,
                "sync_word2 is 0 on carrier ",
                carriers.lowest + place,
                ": it must cover every data and pilot carrier");
    }
    require((by_parity[0] == 0 || by_parity[1] == 0) && by_parity[0] + by_parity[1] >= 8,
            "sync_word1 uses ",
            by_parity[0],
            " even and ",
            by_parity[1],
            " odd carriers: it must use one kind only, and at least 8");
    half_sign = by_parity[1] ? -1 : 1;

    if (coded)
        payload.llr(nullptr, nullptr, 0, 1, nullptr); // throws if there are no soft bits
}

int frame_layout::payload_symbols(int body_bytes) const
{
    const size_t bits = 8 * body_bytes, symbol_bits = payload.bits_per_symbol();
    return coded ? conv_code::coded_symbols(bits, symbol_bits)
                 : divide_up(bits, symbol_bits);
}

} // namespace gr::ofdm_im
