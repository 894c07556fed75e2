// SPDX-License-Identifier: GPL-3.0-or-later
#include "index/linear/lane_plan.h"

#include "index/binomial.h"

#include <cmath>

namespace gr::ofdm_im {

lane_plan::lane_plan(int n, int k) : n(n), k(k), words(divide_up(n, 64))
{
    mpz_class rest = binomial(n, k);
    for (double& digit : count) {
        digit = rest.get_ui() & low_bits(digit_bits);
        rest >>= digit_bits;
    }

    if (words == 1) {
        if (n > one_double)
            list_outcomes();
        return;
    }

    std::vector<double> log2_factorial(n + 1);
    for (int c = 2; c <= n; ++c)
        log2_factorial[c] = log2_factorial[c - 1] + std::log2(c);
    for (int c = n; c > one_double;) {
        const int i = std::clamp(c / 2, std::max(0, c - (n - k)), std::min(k, c));
        const double bits = log2_factorial[c] - log2_factorial[i] - log2_factorial[c - i];
        stretch run{ c, c, 1, int((bits + 1e-3) / digit_bits) + 1 };
        do
            run.whole *= c--;
        while (c > one_double && c % 64 != 0 && run.whole * c <= 0x1p50);
        run.bottom = c;
        runs.push_back(run);
    }
}

void lane_plan::list_outcomes()
{
    const int steps = n - one_double;
    std::vector<word> left(steps + 1);
    for (int on = 0; on <= std::min(steps, k); ++on)
        left[on] = binomial(one_double, k - on).get_ui();
    word all = 0;
    for (word decided = 0; decided >> steps == 0; ++decided)
        if (const int on = popcount(decided); left[on] > 0) {
            outcomes.push_back(
                { all, all + left[on] - 1, decided, double(left[on]), double(k - on) });
            all += left[on];
        }
    outcomes.back().last = ~word(0);

    // Four entries for each outcome or more: few then span the start of two.
    guide_shift = std::max(0, floor_log2(all) - steps - 2);
    for (word value = 0, at = 0; value < all; value += word(1) << guide_shift) {
        while (value > outcomes[at].last)
            ++at;
        guide.push_back(at);
    }
}

} // namespace gr::ofdm_im
