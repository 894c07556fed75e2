// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include <gnuradio/gr_complex.h>
#include <gnuradio/ofdm_im/selector.h>

#include <optional>
#include <utility>
#include <variant>

namespace gr::ofdm_im {

class engine;

//! Point number i carries the bits of i, the most significant first.
using point_list = std::vector<gr_complex>;

//! How hard decisions find the pattern. docs/mapping.md describes each.
enum class detector {
    ml,     //!< the nearest subblock that can be sent
    greedy, //!< the k carriers of largest |y|
    llr,    //!< the k carriers most likely to be active, each judged alone
};

/*!
 * \brief How bits become the carriers of an OFDM-IM symbol, and back.
 *
 * A scheme is immutable, cheap to copy and safe to share between threads. Bad settings
 * throw std::invalid_argument. docs/mapping.md gives the bit order.
 *
 * The receiving calls assume y = channel * x + white Gaussian noise. \p channel has one
 * gain for each sample of \p y, or is null for 1. A NaN or Inf sample spoils the bits of
 * its own subblock only.
 */
class OFDM_IM_API scheme
{
public:
    //! "bpsk", "qpsk", "8psk" to "64psk", "16qam", "64qam" or "256qam", with unit mean
    //! energy. "none" is the one point 1, which carries no bits.
    static point_list points(const std::string& name);

    struct config {
        int n = 0;
        std::optional<int> k; //!< n / 2 if not set
        point_list constellation = points("bpsk");
        int subblocks = 1;
        bool interleave = false;
        ofdm_im::selector::sptr selector; //!< "linear" if null
        bool boost = true;                //!< scale active carriers by sqrt(n / k)
        bool iq = false;                  //!< I and Q each choose their own k carriers
        //! "hadamard", "rotated", "dft", or a unitary n x n matrix row after row, which
        //! multiplies each subblock. "" is no spreading.
        std::variant<std::string, point_list> spread = {};
    };

    explicit scheme(const config& settings);

    int n() const { return d_n; }
    int k() const { return d_k; }
    int subblocks() const { return d_subblocks; }
    bool interleave() const { return d_interleave; }
    bool iq() const { return d_iq; }
    bool spread() const { return d_spread; }
    //! The points at the scale they are sent, mode after mode. With iq, an axis's levels.
    point_list constellation() const;
    //! Null for a multiple-mode scheme.
    const ofdm_im::selector::sptr& selector() const { return d_selector; }
    int carriers() const { return d_n * d_subblocks; }
    //! Of one subblock. With iq, of both its halves.
    int index_bits() const { return d_index_bits; }
    //! Of the whole OFDM symbol.
    int bits_per_symbol() const { return d_bits_per_symbol; }
    //! Over plain OFDM with a constellation of the same size, or BPSK for one point.
    double spectral_gain() const { return d_spectral_gain; }

    //! One bit a byte in, symbols * carriers() samples out.
    void map(const std::uint8_t* bits, std::size_t symbols, gr_complex* out) const;

    //! Hard decisions, one bit a byte.
    void demap(const gr_complex* y,
               const gr_complex* channel,
               std::size_t symbols,
               std::uint8_t* bits) const;

    //! The same, by any detector. detector::llr needs \p noise_var.
    void demap(const gr_complex* y,
               const gr_complex* channel,
               std::size_t symbols,
               std::uint8_t* bits,
               detector kind,
               std::optional<float> noise_var = std::nullopt) const;

    //! Max-log values of ln P(1) / P(0), always finite. A large spread subblock is
    //! equalised for \p noise_var, so there it is more than a scale.
    void llr(const gr_complex* y,
             const gr_complex* channel,
             std::size_t symbols,
             float noise_var,
             float* out) const;

    //! The samples most likely sent, for tracking a channel by decisions.
    void decide(const gr_complex* y,
                const gr_complex* channel,
                std::size_t symbols,
                gr_complex* out) const;

    //! As map(), from packed bytes, lowest bit first, starting at \p first_bit.
    void map_packed(const std::uint8_t* bytes,
                    std::size_t first_bit,
                    std::size_t symbols,
                    gr_complex* out) const;

    //! As demap(). Keeps the bits before \p first_bit and clears the rest of the last
    //! byte.
    void demap_packed(const gr_complex* y,
                      const gr_complex* channel,
                      std::size_t symbols,
                      std::uint8_t* bytes,
                      std::size_t first_bit) const;

protected:
    //! What a subblock is made of.
    struct parts {
        std::shared_ptr<const ofdm_im::engine> engine;
        ofdm_im::selector::sptr selector;
        bool iq = false;
        bool spread = false;
    };

    scheme(parts subblock, int subblocks, bool interleave);

private:
    friend class mimo_scheme;
    static parts parts_of(const config& settings);

    template <class Work>
    void for_chunks(std::size_t symbols, Work work) const;
    template <class Work>
    void receive(const gr_complex* y,
                 const gr_complex* channel,
                 std::size_t symbols,
                 Work work) const;
    template <class Work>
    void send(std::size_t symbols, gr_complex* out, Work work) const;

    std::shared_ptr<const engine> d_engine;
    ofdm_im::selector::sptr d_selector;
    bool d_iq;
    bool d_spread;
    int d_n;
    int d_k;
    int d_subblocks;
    bool d_interleave;
    int d_index_bits;
    int d_bits_per_symbol;
    double d_spectral_gain;
    std::size_t d_chunk;
};

//! Dual-mode OFDM-IM (Mao et al., 2017): the other n - k carriers use a second mode.
class OFDM_IM_API dual_mode_scheme : public scheme
{
public:
    //! The default modes for "bpsk", "qpsk", "8psk" or "16qam".
    static std::pair<point_list, point_list> default_modes(const std::string& name);

    struct config {
        int n = 0;
        std::optional<int> k; //!< carriers in the first mode; n / 2 if not set
        std::pair<point_list, point_list> modes = default_modes("qpsk");
        int subblocks = 1;
        bool interleave = false;
        ofdm_im::selector::sptr selector; //!< "linear" if null
    };

    explicit dual_mode_scheme(const config& settings);

private:
    static parts parts_of(const config& settings);
};

//! Multiple-mode OFDM-IM (Wen et al., 2017): n carriers take a permutation of n modes.
class OFDM_IM_API multi_mode_scheme : public scheme
{
public:
    //! \p n modes of \p order points each, cut from one "psk" or "qam" constellation.
    static std::vector<point_list>
    default_modes(int n, int order = 2, const std::string& partition = "psk");

    struct config {
        std::vector<point_list> modes; //!< 2 to 16, disjoint and of one size
        int subblocks = 1;
        bool interleave = false;
    };

    explicit multi_mode_scheme(const config& settings);
};

} // namespace gr::ofdm_im
