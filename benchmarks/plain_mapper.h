// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include <gnuradio/gr_complex.h>

#include <algorithm>
#include <cmath>
#include <cstdint>
#include <numeric>
#include <vector>

/*!
 * The baseline: the paper's algorithms 3 and 4 for BPSK, up to n = 62. Scalar, one symbol
 * at a time, with a real division at each step.
 */
class plain_mapper
{
public:
    plain_mapper(int n, int k) : n(n), k(k), level(std::sqrt(float(n) / k)), c(n + 1)
    {
        while (binomial(n, k) >> (index_bits + 1))
            ++index_bits;
    }

    void map(const std::uint8_t* bytes, std::size_t symbols, gr_complex* out)
    {
        std::size_t at = 0;
        const auto next = [&] { return ++at, bytes[(at - 1) / 8] >> (at - 1) % 8 & 1; };
        for (std::size_t s = 0; s < symbols; ++s, out += n) {
            std::uint64_t x = 0;
            for (int b = 0; b < index_bits; ++b)
                x = 2 * x + next();
            unrank(x);
            std::fill_n(out, n, 0);
            for (int i = 0; i < k; ++i)
                out[c[i]] = level * (2 * next() - 1);
        }
    }

    void demap(const gr_complex* y, std::size_t symbols, std::uint8_t* bytes)
    {
        std::size_t at = 0;
        const auto put = [&](int bit) {
            bytes[at / 8] = (at % 8 ? bytes[at / 8] : 0) | bit << at % 8;
            ++at;
        };
        for (std::size_t s = 0; s < symbols; ++s, y += n) {
            detect(y);
            const std::uint64_t x = rank();
            for (int b = index_bits - 1; b >= 0; --b)
                put(x >> b & 1);
            for (int i = 0; i < k; ++i)
                put(y[c[i]].real() > 0);
        }
    }

private:
    static std::uint64_t binomial(int top, int i)
    {
        std::uint64_t b = 1;
        for (int j = 1; j <= i; ++j)
            b = b * (top - j + 1) / j;
        return b;
    }

    void unrank(std::uint64_t x)
    {
        int cc = n - 1;
        std::uint64_t b = binomial(cc, k);
        for (int i = k; i > 0; --i, --cc) {
            for (; b > x; --cc)
                b = b * (cc - i) / cc;
            c[i - 1] = cc;
            x -= b;
            b = cc ? b * i / cc : 0;
        }
    }

    std::uint64_t rank() const
    {
        int i = 1;
        while (i <= k && c[i - 1] < i)
            ++i;
        if (i > k)
            return 0;
        std::uint64_t x = 0, b = binomial(c[i - 1], i);
        for (int cc = c[i - 1]; i <= k; ++cc) {
            if (cc == c[i - 1]) {
                x += b;
                b = b * (cc + 1) / ++i;
            } else {
                b = b * (cc + 1) / (cc + 1 - i);
            }
        }
        return x;
    }

    //! A threshold, and a sort only if that does not find k carriers.
    void detect(const gr_complex* y)
    {
        int found = 0;
        for (int j = 0; j < n; ++j)
            if (std::abs(y[j].real()) > level / 2)
                c[found++] = j;
        if (found == k)
            return;
        std::iota(c.begin(), c.begin() + n, 0);
        std::nth_element(c.begin(), c.begin() + k, c.begin() + n, [&](int a, int b) {
            return std::abs(y[a].real()) > std::abs(y[b].real());
        });
        std::sort(c.begin(), c.begin() + k);
    }

    int n, k, index_bits = 0;
    float level;
    std::vector<int> c;
};
