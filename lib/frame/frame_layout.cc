// SPDX-License-Identifier: GPL-3.0-or-later
#include "frame/frame_layout.h"

#include "code/parts/crc.h"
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

frame_layout::frame_layout(const scheme& payload,
                           const frame_format::config& complete,
                           std::optional<int> rate)
    : frame_layout(payload, std::nullopt, complete, rate)
{
}

frame_layout::frame_layout(const mimo_scheme& payload,
                           const frame_format::config& complete)
    : frame_layout(payload.mapper(), payload, complete, std::nullopt)
{
    require(!complete.shaped_bits, "shaped_bits is for one transmit antenna");
    require(!carriers.moves(),
            "moving_pilots and several sets of carriers are for one transmit antenna: "
            "with several, the channel must hold still through a frame");
}

frame_layout::frame_layout(const scheme& payload,
                           std::optional<mimo_scheme> several,
                           const frame_format::config& complete,
                           std::optional<int> rate)
    : settings(complete), mimo(std::move(several)), payload(payload),
      header(plain_bpsk(complete.occupied_carriers->size())),
      carriers(mimo && mimo->streams() == 1 ? header : payload,
               complete.fft_len,
               all_sets(complete.occupied_carriers, complete.more_occupied_carriers),
               all_sets(complete.pilot_carriers, complete.more_pilot_carriers),
               *complete.pilot_symbols),
      senders(carriers, complete.tx_antennas, complete.cp_len), fft_len(complete.fft_len),
      cp_len(complete.cp_len), symbol_len(fft_len + cp_len),
      code(mimo ? coding(*mimo, complete.fec)
                : coding(payload, complete.fec, complete.shaped_bits)),
      coded(code.code != coding::family::none), rate(rate),
      version(mimo                                        ? 3
              : rate || code.code == coding::family::ldpc ? 2
                                                          : 1),
      header_symbols(
          has_coded_header() ? divide_up(coded_header_carriers, header.carriers()) : 1),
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

    require(
        version == 1 || complete.scramble,
        "scramble = False is for GNU Radio's own frames: with LDPC, several antennas, or "
        "as a rate of an adaptive_format, a frame is always scrambled");
    if (coded)
        payload.llr(nullptr, nullptr, 0, 1, nullptr); // throws if there are no soft bits
}

size_t frame_layout::frame_samples(size_t payload_bytes) const
{
    require(payload_bytes >= 1 && payload_bytes <= frame_format::max_payload,
            "payload has ",
            payload_bytes,
            " bytes: must have 1 to ",
            frame_format::max_payload);
    return size_t(2 + symbols(payload_bytes + crc_bytes)) * symbol_len;
}

carrier_lists all_sets(const std::optional<std::vector<int>>& first, carrier_lists more)
{
    more.insert(more.begin(), *first);
    return more;
}

void check_fft_len(int fft_len)
{
    require(fft_len >= 64 && fft_len <= 4096 && fft_len % 32 == 0,
            "fft_len = ",
            fft_len,
            ": must be a multiple of 32 from 64 to 4096");
}

void require_same_carriers(const frame_format::config& a,
                           const frame_format::config& b,
                           const std::string& pair)
{
    const std::pair<const char*, bool> shared[] = {
        { "fft_len", a.fft_len == b.fft_len },
        { "cp_len", a.cp_len == b.cp_len },
        { "moving_pilots",
          a.moving_pilots == b.moving_pilots ||
              a.more_pilot_carriers == b.more_pilot_carriers },
        { "occupied_carriers",
          a.occupied_carriers == b.occupied_carriers &&
              a.more_occupied_carriers == b.more_occupied_carriers },
        { "pilot_carriers",
          a.pilot_carriers == b.pilot_carriers &&
              a.more_pilot_carriers == b.more_pilot_carriers },
        { "pilot_symbols", a.pilot_symbols == b.pilot_symbols },
        { "sync_word1", a.sync_word1 == b.sync_word1 },
        { "sync_word2", a.sync_word2 == b.sync_word2 },
    };
    for (const auto& [name, same] : shared)
        require(same,
                pair,
                " differ in ",
                name,
                ": only the scheme, fec and shaped_bits may differ");
}

} // namespace gr::ofdm_im
