// SPDX-License-Identifier: GPL-3.0-or-later
#include "index/table.h"

#include "index/binomial.h"
#include "index/selectors.h"
#include "support/require.h"

#include <algorithm>

namespace gr::ofdm_im {

namespace {

// Too many rows must repeat one, which the constructor then reports by its number.
int table_bits(int n, int k, size_t words)
{
    return std::min(floor_log2(words / divide_up(n, 64)), floor_log2(binomial(n, k)));
}

} // namespace

table_selector::table_selector(int n, int k, std::vector<word> patterns)
    : selector(n, k, table_bits(n, k, patterns.size())), d_patterns(std::move(patterns)),
      d_slots(size_t(4) << floor_log2(rows()), -1)
{
    for (size_t r = 0; r < rows(); ++r) {
        std::int32_t& slot = d_slots[slot_of(row(r))];
        require(slot < 0,
                "selector: values ",
                slot,
                " and ",
                r,
                " have the same pattern: each needs its own");
        slot = r;
    }
}

std::optional<size_t> table_selector::find(const word* pattern) const
{
    const std::int32_t found = d_slots[slot_of(pattern)];
    return found < 0 ? std::nullopt : std::optional<size_t>(found);
}

size_t table_selector::slot_of(const word* pattern) const
{
    word hash = 0;
    for (size_t w = 0; w < words(); ++w)
        hash = (hash ^ hash >> 32 ^ pattern[w]) * 0x9E3779B97F4A7C15;
    size_t slot = multiply_high(hash, d_slots.size());
    while (d_slots[slot] >= 0 &&
           mpn_cmp(as_limbs(row(d_slots[slot])), as_limbs(pattern), words()) != 0)
        slot = (slot + 1) & (d_slots.size() - 1);
    return slot;
}

void table_selector::unrank(const word* value, word* pattern) const
{
    std::copy_n(row(*value), words(), pattern);
}

void table_selector::rank(const word* pattern, word* value) const
{
    std::fill_n(value, words(), 0);
    *value = find(pattern).value_or(0);
}

std::vector<word> list_patterns(const selector& source)
{
    const size_t rows = size_t(1) << source.index_bits(), words = source.words();
    std::vector<word> value(words), patterns(rows * words);
    for (; value[0] < rows; ++value[0])
        source.unrank(value.data(), &patterns[value[0] * words]);
    return patterns;
}

std::shared_ptr<const table_selector> tabulate(const selector& source)
{
    auto table =
        std::make_shared<table_selector>(source.n(), source.k(), list_patterns(source));
    std::vector<word> value(source.words());
    for (size_t x = 0; x < table->rows(); ++x) {
        source.rank(table->row(x), value.data());
        require(value[0] == x,
                "selector: rank(unrank(",
                x,
                ")) gave ",
                value[0],
                ": rank must undo unrank");
    }
    return table;
}

std::vector<word> patterns_to_rearrange(const char* name, int n, int k, int max_bits)
{
    require(n <= 64,
            "n = ",
            n,
            ": selector '",
            name,
            "' takes at most 64 carriers a subblock");
    const auto source = make_linear(n, k);
    require(source->index_bits() <= max_bits,
            "n = ",
            n,
            ", k = ",
            k,
            " has ",
            source->index_bits(),
            " index bits: selector '",
            name,
            "' takes at most ",
            max_bits);
    return list_patterns(*source);
}

selector::sptr selector::from_table(int n, const std::vector<std::vector<int>>& rows)
{
    require_range("n", n, 1, max_carriers);
    require(is_power_of_two(rows.size()) && rows.size() <= 1u << max_table_bits,
            "pattern table has ",
            rows.size(),
            " rows: must be a power of two, at most ",
            1 << max_table_bits);
    const size_t words = divide_up(n, 64), k = rows[0].size();
    require(k > 0, "pattern table row 0 is empty: a row lists the active carriers");
    std::vector<word> patterns(rows.size() * words);
    for (size_t r = 0; r < rows.size(); ++r) {
        require(rows[r].size() == k,
                "pattern table row ",
                r,
                " has ",
                rows[r].size(),
                " carriers, and row 0 has ",
                k);
        for (const int c : rows[r]) {
            require(0 <= c && c < n,
                    "pattern table row ",
                    r,
                    " has carrier ",
                    c,
                    ": must be from 0 to ",
                    n - 1);
            require(!test_bit(&patterns[r * words], c),
                    "pattern table row ",
                    r,
                    " repeats carrier ",
                    c);
            flip_bit(&patterns[r * words], c);
        }
    }
    return std::make_shared<table_selector>(n, int(k), std::move(patterns));
}

} // namespace gr::ofdm_im
