// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include <pmt/pmt.h>

#include <cmath>
#include <cstdint>
#include <optional>

namespace gr::ofdm_im {

//! A radio's time. Two parts keep nanoseconds at any date.
struct timestamp {
    std::uint64_t seconds;
    double fraction;

    //! Nothing if the time would be negative, or absurdly far away.
    std::optional<timestamp> plus(double duration) const
    {
        const double sum = fraction + duration, whole = std::floor(sum);
        if (!(std::abs(whole) < 1e18 && whole >= -double(seconds)))
            return std::nullopt;
        return timestamp{ seconds + std::int64_t(whole), sum - whole };
    }

    //! The tuple that gr-uhd reads in "tx_time" and writes in "rx_time".
    pmt::pmt_t to_pmt() const
    {
        return pmt::make_tuple(pmt::from_uint64(seconds), pmt::from_double(fraction));
    }

    //! From that tuple, the same as a pair, or a number of seconds.
    static std::optional<timestamp> from_pmt(const pmt::pmt_t& value)
    {
        const auto is_real = [](const pmt::pmt_t& x) {
            return pmt::is_real(x) || pmt::is_integer(x);
        };
        if (is_real(value))
            return timestamp{ 0, 0 }.plus(pmt::to_double(value));
        const bool is_tuple = pmt::is_tuple(value) && pmt::length(value) == 2;
        if (!is_tuple && !pmt::is_pair(value))
            return std::nullopt;
        const pmt::pmt_t whole = is_tuple ? pmt::tuple_ref(value, 0) : pmt::car(value);
        const pmt::pmt_t part = is_tuple ? pmt::tuple_ref(value, 1) : pmt::cdr(value);
        if (!is_real(part) || !(pmt::is_uint64(whole) ||
                                (pmt::is_integer(whole) && pmt::to_long(whole) >= 0)))
            return std::nullopt;
        return timestamp{ pmt::to_uint64(whole), 0 }.plus(pmt::to_double(part));
    }
};

} // namespace gr::ofdm_im
