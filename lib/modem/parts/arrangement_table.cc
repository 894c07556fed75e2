// SPDX-License-Identifier: GPL-3.0-or-later
#include "modem/parts/arrangement_table.h"

#include <algorithm>
#include <map>
#include <string>
#include <unordered_map>

namespace gr::ofdm_im {
namespace {

//! Numbers the halves of rows as they first appear.
struct numbered_halves {
    void add(const std::u16string& half)
    {
        const auto [entry, is_new] = known.try_emplace(half, list.count);
        of_row.push_back(entry->second);
        if (is_new) {
            ++list.count;
            list.width = half.size();
            list.options.insert(list.options.end(), half.begin(), half.end());
        }
    }

    halved_rows::half_list list;
    std::vector<std::uint32_t> of_row;
    std::unordered_map<std::u16string, std::uint32_t> known;
};

halved_rows pair_up(const numbered_halves& outer, const numbered_halves& inner)
{
    const std::uint32_t rows = outer.of_row.size();
    halved_rows halves{ outer.list, inner.list, std::min(floor_log2(rows), 7), {}, {} };
    const std::uint32_t block = 1 << halves.block_bits;
    std::map<std::pair<std::uint32_t, std::uint32_t>, std::uint32_t> known;
    for (std::uint32_t row = 0; row < rows;) {
        halved_rows::range whole{ inner.of_row[row], 1 };
        std::uint32_t end = row + 1;
        for (; end < rows && outer.of_row[end] == outer.of_row[row] &&
               inner.of_row[end] == whole.first + whole.count;
             ++end)
            ++whole.count;
        const auto [entry, is_new] =
            known.try_emplace({ whole.first, whole.count }, known.size());
        if (is_new)
            halves.ranges.push_back(whole);
        while (row < end) {
            const std::uint32_t count = std::min(end - row, block - row % block);
            halves.stretches.push_back(
                { outer.of_row[row], { inner.of_row[row], count }, entry->second });
            row += count;
        }
    }
    return halves;
}

// Patterns change their low carriers first, and permutations their high ones.
halved_rows halve(const arrangement_table& t)
{
    const size_t width = t.slots.size();
    const auto carrier = [&](int option) { return t.option_cells[option] % t.source.n; };
    numbered_halves low, high;
    for (auto row = t.options.begin(); row != t.options.end(); row += width) {
        std::u16string options(row, row + width);
        std::sort(options.begin(), options.end(), [&](int a, int b) {
            return carrier(a) < carrier(b);
        });
        low.add(options.substr(0, (width + 1) / 2));
        high.add(options.substr((width + 1) / 2));
    }
    const halved_rows one = pair_up(high, low), other = pair_up(low, high);
    return one.stretches.size() <= other.stretches.size() ? one : other;
}

} // namespace

arrangement_table::arrangement_table(const engine& source)
    : source(source), rows(size_t(1) << source.index_bits)
{
    for (size_t r = 0; r < rows; ++r)
        for (const cell& c : source.arrangement(r))
            options.push_back(c.mode * source.n + c.carrier);

    // The entries are cells so far. Number those that each slot uses.
    const size_t width = options.size() / rows;
    int first_bit = source.index_bits;
    for (size_t j = 0; j < width; ++j) {
        const int first = option_cells.size(),
                  bits = source.modes[options[j] / source.n].bits;
        for (size_t r = 0; r < rows; ++r) {
            std::uint16_t& entry = options[r * width + j];
            const size_t option =
                std::find(option_cells.begin() + first, option_cells.end(), entry) -
                option_cells.begin();
            if (option == option_cells.size())
                option_cells.push_back(entry);
            entry = option;
        }
        slots.push_back({ first_bit, bits, first, int(option_cells.size()) });
        first_bit += bits;
    }

    if (rows > few_rows)
        halves = halve(*this);
    const auto same = [](const auto& ours, const auto& theirs) {
        return std::equal(ours.begin(), ours.end(), std::begin(theirs), std::end(theirs));
    };
    is_paper_table = source.n == 4 && source.modes.size() == 1 &&
                     same(options, paper_table::options) &&
                     same(option_cells, paper_table::option_cells);
}

} // namespace gr::ofdm_im
