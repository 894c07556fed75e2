// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include <gnuradio/ofdm_im/api.h>

#include <cstddef>
#include <cstdint>
#include <memory>
#include <string>
#include <vector>

namespace gr::ofdm_im {

//! The most carriers in a subblock, and in an OFDM symbol.
constexpr int max_carriers = 65536;

/*!
 * \brief An index selector: turns a number into a choice of k of n carriers, and back.
 *
 * A *value* is an unsigned integer of words() 64-bit words, the lowest word first.
 * A *pattern* is a bit mask of words() words: carrier c is bit c % 64 of word c / 64.
 *
 * Subclass it to use your own algorithm. Calls may come from several threads at once.
 */
class OFDM_IM_API selector
{
public:
    using sptr = std::shared_ptr<const selector>;
    using word = std::uint64_t;

    //! "linear", "combinadic", "pascal", "arithmetic", "equiprobable" or "hamming".
    static sptr make(const std::string& name, int n, int k);

    //! Row X lists the carriers of value X. The number of rows is a power of two.
    static sptr from_table(int n, const std::vector<std::vector<int>>& rows);

    virtual ~selector();

    int n() const { return d_n; }
    int k() const { return d_k; }
    //! A scheme sends the values below 2^index_bits().
    int index_bits() const { return d_index_bits; }
    std::size_t words() const { return (d_n + 63) / 64; }

    //! Writes every word of \p pattern.
    virtual void unrank(const word* value, word* pattern) const = 0;

    /*!
     * Writes every word of \p value. \p pattern has k bits set. Under noise it may be
     * one that unrank() never gives; a scheme then keeps the low index_bits() bits.
     */
    virtual void rank(const word* pattern, word* value) const = 0;

    //! \p count calls on consecutive items. Override them to work on many at once.
    virtual void
    unrank_batch(const word* values, word* patterns, std::size_t count) const;
    virtual void rank_batch(const word* patterns, word* values, std::size_t count) const;

protected:
    //! Carries floor(log2 C(n, k)) bits.
    selector(int n, int k);
    //! Carries \p index_bits bits, which may be fewer.
    selector(int n, int k, int index_bits);

private:
    int d_n;
    int d_k;
    int d_index_bits;
};

} // namespace gr::ofdm_im
