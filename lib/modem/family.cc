// SPDX-License-Identifier: GPL-3.0-or-later
// Checks the settings of each kind of scheme, and builds its engine.

#include "index/selectors.h"
#include "index/table.h"
#include "modem/engine.h"
#include "support/require.h"

#include <cmath>

namespace gr::ofdm_im {
namespace {

void check_subblocks(int n, int subblocks)
{
    require_range("n", n, 1, max_carriers);
    require(subblocks >= 1 && subblocks <= max_carriers / n,
            "subblocks = ",
            subblocks,
            ": must be from 1 to ",
            max_carriers / n,
            " for n = ",
            n,
            ", as a symbol has at most ",
            max_carriers,
            " carriers");
}

template <class Config>
int active_carriers(const Config& settings)
{
    return settings.k.value_or(settings.selector ? settings.selector->k()
                                                 : settings.n / 2);
}

template <class Config>
selector::sptr usable_selector(const Config& settings)
{
    const int n = settings.n, k = active_carriers(settings);
    check_subblocks(n, settings.subblocks);
    check_size(n, k);
    const selector::sptr& given = settings.selector;
    if (!given)
        return make_linear(n, k);
    require(given->n() == n && given->k() == k,
            "selector chooses ",
            given->k(),
            " of ",
            given->n(),
            " carriers, but the scheme has k = ",
            k,
            " and n = ",
            n);
    if (dynamic_cast<const ordered_selector*>(given.get()) ||
        dynamic_cast<const table_selector*>(given.get()))
        return given;
    // A table makes detection exact, and finds a selector's faults before it runs.
    const selector::sptr checked = make_checked(given);
    return given->index_bits() <= max_table_bits && n <= 64 ? tabulate(*checked)
                                                            : checked;
}

engine::sptr classic_engine(const scheme::config& settings)
{
    const selector::sptr patterns = usable_selector(settings);
    check_modes("constellation", { settings.constellation });
    for (const gr_complex point : settings.constellation)
        require(point != 0.0f || patterns->k() == settings.n,
                "constellation has the point 0, which looks like an empty carrier");
    const double power = settings.boost ? double(settings.n) / patterns->k() : 1;
    return make_pattern_engine(
        patterns,
        { mode(settings.constellation,
               std::sqrt(power / mean_energy(settings.constellation))) });
}

engine::sptr dual_engine(const dual_mode_scheme::config& settings)
{
    const selector::sptr patterns = usable_selector(settings);
    const auto& [first, second] = settings.modes;
    check_modes("modes", { first, second });
    const double share = double(patterns->k()) / settings.n;
    const double scale =
        1 / std::sqrt(share * mean_energy(first) + (1 - share) * mean_energy(second));
    return make_pattern_engine(patterns, { mode(first, scale), mode(second, scale) });
}

engine::sptr multi_engine(const multi_mode_scheme::config& settings)
{
    const int n = settings.modes.size();
    require_range("number of modes", n, 2, max_modes);
    check_subblocks(n, settings.subblocks);
    check_modes("modes", settings.modes);
    double energy = 0;
    for (const point_list& points : settings.modes) {
        require(points.size() == settings.modes[0].size(),
                "modes have ",
                settings.modes[0].size(),
                " and ",
                points.size(),
                " points: all must have the same number");
        energy += mean_energy(points) / n;
    }
    std::vector<mode> modes;
    for (const point_list& points : settings.modes)
        modes.emplace_back(points, 1 / std::sqrt(energy));
    return make_permutation_engine(std::move(modes));
}

} // namespace

scheme::scheme(const config& settings)
    : scheme(classic_engine(settings),
             active_carriers(settings),
             settings.subblocks,
             settings.interleave)
{
}

dual_mode_scheme::dual_mode_scheme(const config& settings)
    : scheme(dual_engine(settings),
             active_carriers(settings),
             settings.subblocks,
             settings.interleave)
{
}

multi_mode_scheme::multi_mode_scheme(const config& settings)
    : scheme(multi_engine(settings),
             settings.modes.size(),
             settings.subblocks,
             settings.interleave)
{
}

} // namespace gr::ofdm_im
