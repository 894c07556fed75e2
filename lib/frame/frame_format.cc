// SPDX-License-Identifier: GPL-3.0-or-later
#include "code/conv_code.h"
#include "frame/defaults.h"
#include "receiver/deframer.h"
#include "frame/framing.h"
#include "frame/modulator.h"
#include "support/require.h"

#include <cmath>

namespace gr::ofdm_im {
namespace {

frame_format::config with_defaults(frame_format::config c)
{
    require(c.fft_len >= 64 && c.fft_len <= 4096 && c.fft_len % 32 == 0,
            "fft_len = ",
            c.fft_len,
            ": must be a multiple of 32 from 64 to 4096");
    require_range("cp_len", c.cp_len, 0, c.fft_len / 2);
    require(
        c.fec == "none" || c.fec == "conv", "fec = '", c.fec, "': must be none or conv");

    const auto pilots =
        signed_carriers("pilot_carriers",
                        c.pilot_carriers.value_or(default_pilot_carriers(c.fft_len)),
                        c.fft_len);
    auto used = signed_carriers(
        "occupied_carriers",
        c.occupied_carriers.value_or(default_occupied_carriers(c.fft_len, pilots)),
        c.fft_len);
    require(used.size() >= header_bits,
            "occupied_carriers has ",
            used.size(),
            " carriers: the header needs ",
            header_bits);
    c.pilot_carriers = pilots;
    c.occupied_carriers = used;
    used.insert(used.end(), pilots.begin(), pilots.end());
    c.pilot_symbols = c.pilot_symbols.value_or(default_pilot_symbols(pilots.size()));
    c.sync_word1 = c.sync_word1.value_or(default_sync_word(1, c.fft_len, used));
    c.sync_word2 = c.sync_word2.value_or(default_sync_word(2, c.fft_len, used));
    return c;
}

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

frame_format::frame_format(const ofdm_im::scheme& payload)
    : frame_format(payload, config())
{
}

frame_format::frame_format(const ofdm_im::scheme& payload, const config& settings)
    : d_layout(std::make_shared<frame_layout>(payload, with_defaults(settings)))
{
}

const scheme& frame_format::scheme() const { return d_layout->payload; }

const frame_format::config& frame_format::settings() const { return d_layout->settings; }

size_t frame_format::frame_samples(size_t payload_bytes) const
{
    require(payload_bytes >= 1 && payload_bytes <= max_payload,
            "payload has ",
            payload_bytes,
            " bytes: must have 1 to ",
            max_payload);
    const frame_layout& layout = *d_layout;
    return size_t(2 + layout.header_symbols +
                  layout.payload_symbols(payload_bytes + crc_bytes)) *
           layout.symbol_len;
}

std::vector<gr_complex> frame_format::modulate(const uint8_t* payload,
                                               size_t size,
                                               int number,
                                               float amplitude) const
{
    std::vector<gr_complex> samples(frame_samples(size));
    modulator(*this, amplitude).modulate(payload, size, number, samples.data());
    return samples;
}

std::vector<packet> frame_format::demodulate(const gr_complex* samples,
                                             size_t count) const
{
    deframer receiver(*this);
    receiver.push(samples, count);
    receiver.flush();
    return receiver.take_packets();
}

} // namespace gr::ofdm_im
