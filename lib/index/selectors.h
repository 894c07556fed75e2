// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

// The built-in selectors, each defined in the file or the folder of its name.

#include <gnuradio/ofdm_im/selector.h>

namespace gr::ofdm_im {

//! A selector with the paper's mapping, X = C(c1,1) + ... + C(ck,k). It takes every X
//! below C(n,k), and X grows with the pattern read as a number.
class OFDM_IM_API ordered_selector : public selector
{
public:
    ordered_selector(int n, int k) : selector(n, k) {}
};

//! Schemes list the patterns of a selector with up to this many index bits.
constexpr int max_table_bits = 16;

void check_size(int n, int k);

selector::sptr make_linear(int n, int k);
selector::sptr make_combinadic(int n, int k);
selector::sptr make_pascal(int n, int k);
selector::sptr make_arithmetic(int n, int k);
selector::sptr make_equiprobable(int n, int k);
selector::sptr make_hamming(int n, int k);

//! The index bits of make_arithmetic(), without making it.
int arithmetic_bits(int n, int k);

//! Wraps a user's selector, so that a result that makes no sense throws.
OFDM_IM_API selector::sptr make_checked(selector::sptr inner);

} // namespace gr::ofdm_im
