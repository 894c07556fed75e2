// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

// Between the bytes of a packet and the data carriers of its symbols. Each code has an
// encoder and a decoder, in the file of its name. The link and the lab both run them.
// None is for use by two threads at once.

#include "code/parts/coding.h"
#include "code/parts/scrambler.h"

#include <cmath>
#include <memory>

namespace gr::ofdm_im {

class OFDM_IM_API packet_encoder
{
public:
    //! \p padding fills the last symbol, unless the code is LDPC, which leaves no room.
    static std::unique_ptr<packet_encoder>
    make(const scheme& payload, const coding& settings, const scrambler& padding);
    virtual ~packet_encoder() = default;

    //! Takes a packet of 1 to max_body_bytes bytes, for the two calls below.
    virtual void encode(const uint8_t* bytes, size_t size) = 0;

    virtual void map(size_t first_symbol, size_t count, gr_complex* out) const = 0;

    //! What the scheme's points are scaled by, so that shaped ones keep their mean power.
    virtual float gain() const { return 1; }
};

//! The values that the I or the Q of a data carrier takes, and how likely each is.
struct axis_levels {
    static constexpr int most = 17; //!< 256-QAM's, and 0

    int count = 0;
    float levels[most], log_priors[most];
};
using carrier_axes = axis_levels[2];

//! Call expect(), then demap() every symbol in order, and then decode().
class OFDM_IM_API packet_decoder
{
public:
    static std::unique_ptr<packet_decoder>
    make(const scheme& payload, const coding& settings, const scrambler& padding);
    virtual ~packet_decoder() = default;

    virtual void expect(size_t bytes) = 0;

    //! y = h * x + noise. Both arrays need the slack of a scratch array.
    virtual void demap(const gr_complex* y,
                       const gr_complex* h,
                       size_t first_symbol,
                       size_t count,
                       float noise_var) = 0;

    //! As demap(), but a code gets hard decisions in place of soft bits.
    virtual void demap_hard(const gr_complex* y,
                            const gr_complex* h,
                            size_t first_symbol,
                            size_t count,
                            float noise_var) = 0;

    //! In place of demap(), from a detector of the caller's own. The cells must be bits,
    //! and \p bits are one to a byte.
    virtual void take_soft(const float* soft, size_t first_symbol, size_t count) = 0;
    virtual void take_hard(const uint8_t* bits, size_t first_symbol, size_t count) = 0;

    //! Writes every byte. False if they are known to be wrong.
    virtual bool decode(uint8_t* bytes, decoding_effort& effort) = 0;

    //! The carriers most likely sent in one symbol, without the code.
    virtual void
    decide(const gr_complex* y, const gr_complex* h, gr_complex* out) const = 0;

    //! For soft decisions on the packet that is expected. Null without a code, where hard
    //! ones are as good, and for a scheme with too many values.
    virtual const carrier_axes* axes() const { return nullptr; }

    //! After decode() gave \p bytes: lets remap() give the carriers that the code takes
    //! to have been sent. They stay through later calls of demap().
    virtual void reencode(const uint8_t* bytes) = 0;
    virtual void remap(size_t symbol, gr_complex* out) const = 0;
};

} // namespace gr::ofdm_im
