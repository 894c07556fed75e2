// SPDX-License-Identifier: GPL-3.0-or-later
// Checks the settings of each kind of scheme, and builds its engine.

#include "index/selectors.h"
#include "index/table.h"
#include "modem/parts/engine.h"
#include "modem/parts/spreading.h"
#include "support/require.h"

#include <algorithm>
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
selector::sptr usable_selector(const Config& settings)
{
    const selector::sptr& given = settings.selector;
    const int n = settings.n, k = settings.k.value_or(given ? given->k() : n / 2);
    check_subblocks(n, settings.subblocks);
    check_size(n, k);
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

void check_carries_bits(const selector& patterns, const point_list& points)
{
    require(patterns.index_bits() > 0 || points.size() > 1,
            "a constellation of one point carries no bits, and k = ",
            patterns.k(),
            " of n = ",
            patterns.n(),
            " gives no index bits either");
}

//! The levels that each axis takes with iq: real points, or one side of a square QAM.
point_list axis_levels(const point_list& points)
{
    const auto is_real = [](gr_complex point) { return point.imag() == 0; };
    if (std::all_of(points.begin(), points.end(), is_real))
        return points;
    const size_t side = size_t(1) << floor_log2(points.size()) / 2;
    const double tolerance = 1e-5 * std::sqrt(mean_energy(points));
    // I takes the first half of the bits, or the second as in GNU Radio's QPSK.
    for (const auto& [i_step, q_step] : { std::pair{ side, size_t(1) }, { 1, side } }) {
        point_list levels;
        for (size_t i = 0; i < side; ++i)
            levels.push_back(points[i * i_step].real());
        bool square = side * side == points.size();
        for (size_t i = 0; i < side; ++i)
            for (size_t q = 0; q < side; ++q)
                square &=
                    std::abs(points[i * i_step + q * q_step] -
                             gr_complex(levels[i].real(), levels[q].real())) <= tolerance;
        if (square)
            return levels;
    }
    refuse("iq needs a constellation whose I and Q are independent: bpsk, qpsk, 16qam, "
           "64qam, 256qam, none, or a list of real levels");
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
    return with_tables(make_permutation_engine(std::move(modes)));
}

} // namespace

scheme::parts scheme::parts_of(const config& settings)
{
    const auto patterns = usable_selector(settings);
    check_modes("constellation", { settings.constellation });
    const point_list points =
        settings.iq ? axis_levels(settings.constellation) : settings.constellation;
    for (const gr_complex point : points)
        require(point != 0.0f || patterns->k() == settings.n,
                "constellation has the point 0, which looks like an empty carrier");
    check_carries_bits(*patterns, points);
    const int order = points.size() * (settings.iq ? points.size() : 1);
    const point_list matrix = spreading_matrix(settings.spread, settings.n, order);
    const bool spread = !matrix.empty();

    const double sparsity = double(settings.n) / patterns->k();
    const double energy = settings.boost ? sparsity : 1; // of an active carrier
    engine::sptr subblock = with_tables(make_pattern_engine(
        patterns,
        { mode(points,
               std::sqrt(energy / (settings.iq ? 2 : 1) / mean_energy(points))) }));
    if (settings.iq)
        subblock = make_iq_engine(subblock, patterns);
    if (spread)
        subblock = make_spread_engine(subblock, matrix, energy / sparsity);
    return { subblock, patterns, settings.iq, spread };
}

scheme::scheme(const config& settings)
    : scheme(parts_of(settings), settings.subblocks, settings.interleave)
{
}

scheme::parts dual_mode_scheme::parts_of(const config& settings)
{
    const auto patterns = usable_selector(settings);
    const auto& [first, second] = settings.modes;
    check_modes("modes", { first, second });
    check_carries_bits(*patterns, first);
    const double share = double(patterns->k()) / settings.n;
    const double scale =
        1 / std::sqrt(share * mean_energy(first) + (1 - share) * mean_energy(second));
    return { with_tables(make_pattern_engine(
                 patterns, { mode(first, scale), mode(second, scale) })),
             patterns };
}

dual_mode_scheme::dual_mode_scheme(const config& settings)
    : scheme(parts_of(settings), settings.subblocks, settings.interleave)
{
}

multi_mode_scheme::multi_mode_scheme(const config& settings)
    : scheme({ multi_engine(settings), nullptr }, settings.subblocks, settings.interleave)
{
}

} // namespace gr::ofdm_im
