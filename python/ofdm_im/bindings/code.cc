// SPDX-License-Identifier: GPL-3.0-or-later
// The link's codes with a packet or a codeword in each row, for simulations and tests.

#include "bindings.h"
#include "code/parts/crc.h"
#include "code/ldpc/ldpc_code.h"
#include "code/packet_coders.h"
#include "support/require.h"
#include "support/scratch.h"

#include <algorithm>

namespace gr::ofdm_im {
namespace {

using samples = array<gr_complex>;

class packet_rows
{
public:
    packet_rows(const scheme& payload, const coding& settings, size_t bytes)
        : d_encoder(packet_encoder::make(payload, settings, scrambler::stock_payload())),
          d_decoder(packet_decoder::make(payload, settings, scrambler::stock_payload())),
          d_bytes(bytes), d_symbols(settings.symbols(bytes)),
          d_carriers(payload.carriers())
    {
        require_range("packet_bytes", bytes, 1, max_body_bytes);
        d_decoder->expect(bytes);
    }

    size_t symbols() const { return d_symbols; }

    float gain()
    {
        d_encoder->encode(std::vector<uint8_t>(d_bytes).data(), d_bytes);
        return d_encoder->gain();
    }

    samples encode(const array<uint8_t>& bits)
    {
        require(bits.ndim() == 2 && size_t(bits.shape(1)) == 8 * d_bytes,
                "a packet is a row of ",
                8 * d_bytes,
                " bits");
        const size_t packets = bits.shape(0);
        samples carriers({ packets, symbols(), d_carriers });
        gr_complex* out = carriers.mutable_data();
        unlocked([&] {
            scratch<uint8_t> bytes(d_bytes);
            for (size_t p = 0; p < packets; ++p) {
                pack_bits(bits.data() + p * 8 * d_bytes, 8 * d_bytes, bytes);
                d_encoder->encode(bytes, d_bytes);
                d_encoder->map(0, symbols(), out + p * symbols() * d_carriers);
            }
        });
        return carriers;
    }

    array<uint8_t> decode(const samples& y,
                          const std::optional<samples>& h,
                          float noise_var,
                          bool hard,
                          double most_steps)
    {
        const size_t size = symbols() * d_carriers, packets = y.size() / size;
        require(y.size() % size == 0 && (!h || h->size() == y.size()),
                "a packet needs ",
                size,
                " carriers, and as many gains");
        array<uint8_t> bits({ packets, 8 * d_bytes });
        uint8_t* out = bits.mutable_data();
        unlocked([&] {
            const auto demap =
                hard ? &packet_decoder::demap_hard : &packet_decoder::demap;
            scratch<gr_complex> received(size), gains(size);
            scratch<uint8_t> bytes(d_bytes);
            std::fill_n(gains.data(), size, 1);
            for (size_t p = 0; p < packets; ++p) {
                std::copy_n(y.data() + p * size, size, received.data());
                if (h)
                    std::copy_n(h->data() + p * size, size, gains.data());
                (*d_decoder.*demap)(received, gains, 0, symbols(), noise_var);
                decoding_effort effort{ most_steps };
                d_decoder->decode(bytes, effort);
                unpack_bits(bytes, 8 * d_bytes, out + p * 8 * d_bytes);
            }
        });
        return bits;
    }

private:
    std::unique_ptr<packet_encoder> d_encoder;
    std::unique_ptr<packet_decoder> d_decoder;
    size_t d_bytes, d_symbols, d_carriers;
};

const ldpc_code& find_ldpc(int length, int systematic_bits)
{
    for (const ldpc_code& code : ldpc_code::all())
        if (code.length() == length && code.systematic_bits() == systematic_bits)
            return code;
    refuse("there is no (", length, ",", systematic_bits, ") code");
}

array<uint8_t> ldpc_encode(const array<uint8_t>& bits, int length)
{
    const size_t rows = bits.shape(0), count = bits.shape(1);
    const ldpc_code& code = find_ldpc(length, count);
    array<uint8_t> words({ rows, size_t(length) });
    for (size_t r = 0; r < rows; ++r) {
        std::copy_n(bits.data(r), count, words.mutable_data(r));
        code.encode(words.mutable_data(r));
    }
    return words;
}

//! The codewords, and the iterations that each took, or -1 if it failed.
py::tuple ldpc_decode(const array<float>& soft, int systematic_bits, int iterations)
{
    const size_t rows = soft.shape(0), length = soft.shape(1);
    const ldpc_code& code = find_ldpc(length, systematic_bits);
    array<uint8_t> words({ rows, length });
    array<int> used(rows);
    std::vector<ldpc_code::outcome> results(rows);
    code.decode(soft.data(), rows, words.mutable_data(), results.data(), iterations);
    for (size_t r = 0; r < rows; ++r)
        used.mutable_at(r) = results[r].valid ? results[r].iterations : -1;
    return py::make_tuple(words, used);
}

} // namespace

void bind_code(py::module& m)
{
    m.attr("fec_names") = coding::names();
    py::class_<coding>(m, "coding")
        .def(py::init<const scheme&, const std::string&, std::optional<double>>())
        .def("bits_per_carrier", &coding::bits_per_carrier);
    py::class_<packet_rows>(m, "packet_rows")
        .def(py::init<const scheme&, const coding&, size_t>())
        .def("symbols", &packet_rows::symbols)
        .def("gain", &packet_rows::gain)
        .def("encode", &packet_rows::encode)
        .def("decode", &packet_rows::decode);
    m.def("ldpc_encode", &ldpc_encode);
    m.def("ldpc_decode", &ldpc_decode);
}

} // namespace gr::ofdm_im
