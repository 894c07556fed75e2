// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include "code/parts/axis_kernels.h"
#include "code/packet_coders.h"

namespace gr::ofdm_im {

/*!
 * What lies between a code and the carriers: a packet's coded bits, one to a byte, and
 * their soft values. Both arrays have a plane for each bit of a cell, as in ldpc_plan.
 */
class air_bits
{
public:
    air_bits(const scheme& payload, const coding& settings)
        : d_scheme(payload), d_coding(settings)
    {
    }

    //! \p counts says how often each amplitude comes, if the cells are axes of QAM.
    void resize(size_t plane_size, const std::vector<int>& counts = {});

    uint8_t* bits();
    float* soft_bits();

    // These are as in packet_encoder and packet_decoder.
    float gain() const { return d_gain; }
    void map(size_t first_symbol, size_t count, gr_complex* out) const;
    void demap(const gr_complex* y,
               const gr_complex* h,
               size_t first_symbol,
               size_t count,
               float noise_var);
    void demap_hard(const gr_complex* y,
                    const gr_complex* h,
                    size_t first_symbol,
                    size_t count,
                    float noise_var);
    void take_soft(const float* soft, size_t first_symbol, size_t count);
    void take_hard(const uint8_t* bits, size_t first_symbol, size_t count);
    void decide(const gr_complex* y, const gr_complex* h, gr_complex* out) const;
    const carrier_axes* axes() const;

private:
    void count_levels() const;
    float hard_level() const;
    void set_levels(const std::vector<int>& counts);
    void map_axes(size_t first, size_t count, float* out) const;

    const scheme d_scheme;
    const coding d_coding;
    size_t d_plane_size = 0;
    float d_gain = 1;
    qam_axis d_axis{};
    mutable carrier_axes d_axes; //!< unless they are QAM's, counted when first asked for
    std::vector<uint8_t> d_bits;
    std::vector<float> d_soft;
};

//! Leaves a code only to fill d_air.bits().
class coded_encoder : public packet_encoder
{
public:
    void map(size_t first_symbol, size_t count, gr_complex* out) const final
    {
        d_air.map(first_symbol, count, out);
    }
    float gain() const final { return d_air.gain(); }

protected:
    coded_encoder(const scheme& payload, const coding& settings)
        : d_air(payload, settings)
    {
    }

    air_bits d_air;
};

//! Leaves a code only to read d_air.soft_bits(), and to fill d_air.bits() again.
class soft_decoder : public packet_decoder
{
public:
    void demap(const gr_complex* y,
               const gr_complex* h,
               size_t first_symbol,
               size_t count,
               float noise_var) final
    {
        d_air.demap(y, h, first_symbol, count, noise_var);
    }
    void demap_hard(const gr_complex* y,
                    const gr_complex* h,
                    size_t first_symbol,
                    size_t count,
                    float noise_var) final
    {
        d_air.demap_hard(y, h, first_symbol, count, noise_var);
    }
    void take_soft(const float* soft, size_t first_symbol, size_t count) final
    {
        d_air.take_soft(soft, first_symbol, count);
    }
    void take_hard(const uint8_t* bits, size_t first_symbol, size_t count) final
    {
        d_air.take_hard(bits, first_symbol, count);
    }
    void decide(const gr_complex* y, const gr_complex* h, gr_complex* out) const final
    {
        d_air.decide(y, h, out);
    }
    const carrier_axes* axes() const final { return d_air.axes(); }
    void remap(size_t symbol, gr_complex* out) const final { d_air.map(symbol, 1, out); }

protected:
    soft_decoder(const scheme& payload, const coding& settings) : d_air(payload, settings)
    {
    }

    air_bits d_air;
};

} // namespace gr::ofdm_im
