// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include <sstream>
#include <stdexcept>
#include <string>

namespace gr::ofdm_im {

template <class... Parts>
std::string text(const Parts&... parts)
{
    std::ostringstream out;
    (out << ... << parts);
    return out.str();
}

//! Throws std::invalid_argument (ValueError in Python) with the parts as its message.
template <class... Parts>
[[noreturn]] void refuse(const Parts&... parts)
{
    throw std::invalid_argument(text(parts...));
}

template <class... Parts>
void require(bool holds, const Parts&... parts)
{
    if (!holds)
        refuse(parts...);
}

inline void
require_range(const char* name, long long value, long long low, long long high)
{
    require(low <= value && value <= high,
            name,
            " = ",
            value,
            ": must be from ",
            low,
            " to ",
            high);
}

} // namespace gr::ofdm_im
