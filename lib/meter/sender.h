// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include "meter/plan.h"

namespace gr::ofdm_im {

//! The levels and the order of a meter's frames. The block and the command share it.
class OFDM_IM_API meter_sender
{
public:
    struct frame {
        std::vector<uint8_t> payload;
        int number, rate;
        float gain; //!< for a burst that was made with settings()
    };

    //! \p powers has the mean power of a data carrier at each rate, which it evens out.
    //! Without \p rounds it never ends. Throws if any argument is bad.
    meter_sender(const meter_plan& plan,
                 const burst_settings& settings,
                 std::vector<double> powers,
                 std::optional<std::int64_t> rounds);

    const any_format& format() const { return d_plan.format(); }
    const burst_settings& settings() const { return d_settings; }

    //! None after the last round.
    std::optional<frame> next();

private:
    meter_plan d_plan;
    burst_settings d_settings;
    std::vector<double> d_powers;
    std::optional<std::int64_t> d_rounds_left;
    int d_number = 0;
};

} // namespace gr::ofdm_im
