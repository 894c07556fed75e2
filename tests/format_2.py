# SPDX-License-Identifier: GPL-3.0-or-later
"""Air format 2, written from docs/air-format.md. It reads its tables from that page."""

import math
import re
import zlib
from fractions import Fraction
from functools import cache
from pathlib import Path

import model
import numpy as np

PAGE = (Path(__file__).parents[1] / "docs/air-format.md").read_text()

#: (N, K) -> rows of shifts, with None for an empty block.
BASES = {
    (int(n), int(k)): [
        [None if entry == "-" else int(entry) for entry in row.split()]
        for row in rows.splitlines()
    ]
    for n, k, rows in re.findall(r"^\((\d+),(\d+)\)\n((?:[-\d ]+\n)+)", PAGE, re.M)
}

#: (constellation, fec, shaped bits or None, whether half the carriers are active)
LADDER = [
    (name, fec, float(bits) if kind == "shaped" else None, "k = n/2" in kind)
    for bits, name, fec, kind in re.findall(
        r"^\| \d+ \| ([\d.]+).* \| (\w+) \| (none|ldpc-\S+) \| (.*) \|$", PAGE, re.M
    )
]


def mt19937(seed, count):
    generator = np.random.MT19937()
    generator.state = np.random.RandomState(seed).get_state(legacy=False)
    return generator.random_raw(count)


def bits_of(data):
    return np.unpackbits(np.frombuffer(data, np.uint8), bitorder="little")


def sequence(count):
    return np.resize(bits_of(mt19937(2, 4096).astype(np.uint8).tobytes()), count)


def ceil(a, b):
    return math.ceil(Fraction(a) / b)


def stride(places):
    a = max(1, places * 382 // 1000)
    while math.gcd(a, places) != 1:
        a += 1
    return a


def convolutional(bits):
    state, coded = 0, []
    for bit in [*map(int, bits), 0, 0, 0, 0, 0, 0]:
        state = state << 1 & 127 | bit
        coded += [(state & 109).bit_count() % 2, (state & 79).bit_count() % 2]
    return np.array(coded, np.uint8)


@cache
def check_matrix(length, systematic):
    z = length // 24
    eye = np.eye(z, dtype=np.uint8)
    return np.block(
        [
            [0 * eye if s is None else np.roll(eye, s, axis=1) for s in row]
            for row in BASES[length, systematic]
        ]
    )


@cache
def _solved_checks(length, systematic):
    """Gauss-Jordan on whole numbers: row i then covers parity bit i and no other."""
    packed = np.packbits(check_matrix(length, systematic), axis=1, bitorder="little")
    rows = [int.from_bytes(row, "little") for row in packed]
    for i in range(len(rows)):
        bit = 1 << systematic + i
        found = next(j for j in range(i, len(rows)) if rows[j] & bit)
        pivot, rows[found] = rows[found], rows[i]
        rows = [row ^ pivot if row & bit else row for row in rows]
        rows[i] = pivot
    return rows


def parity(length, systematic, bits):
    value = model.number(bits[::-1])
    return [(row & value).bit_count() % 2 for row in _solved_checks(length, systematic)]


def sent_parity(rate, bits, p):
    length, systematic = min(
        ((n, k) for n, k in BASES if k >= len(bits) and (k <= rate * n or n - k <= 162)),
        key=lambda code: (max(0, p - code[0] + code[1]), code[0], code[0] - code[1]),
    )
    size, z = length - systematic, length // 24
    q = min(p, size)
    kept = [
        bit
        for at, bit in enumerate(parity(length, systematic, bits))
        if (at % z * size // z + at // z) * q % size < q
    ]
    assert len(kept) == q
    return np.resize(kept, p)


@cache
def counts(n, m, v):
    weights = [Fraction(v, 4096) ** (j * (j + 1) // 2) for j in range(2 ** (m - 1))]
    r = [n * sum(weights[j:]) // sum(weights) for j in range(len(weights) + 1)]
    return [(r[j], r[j] - r[j + 1]) for j in range(len(weights))]


def selector_bits(r, c):
    return (math.comb(r, c) * 4096 // 4097).bit_length() - 1 if 0 < c < r else 0


def capacity(n, m, v):
    return sum(selector_bits(r, c) for r, c in counts(n, m, v))


def amplitudes(n, m, bits):
    v = 4096
    for s in (2**power for power in range(11, -1, -1)):
        if capacity(n, m, v - s) >= len(bits):
            v -= s
    result, free = np.zeros(n, int), list(range(n))
    for j, (r, c) in enumerate(counts(n, m, v)):
        e = selector_bits(r, c)
        chosen = set(
            model.arithmetic_unrank(model.number(bits[:e][::-1]), r, c) if c else ()
        )
        result[[free[i] for i in chosen]] = j
        free, bits = [cell for i, cell in enumerate(free) if i not in chosen], bits[e:]
    assert not free
    assert not len(bits)
    return result


def shaped_parity(rate, m, n, d):
    limits = (
        n,
        17 * math.ceil((1 - rate) * m * n) // 16,
        int((1 - rate) * 648 * ceil(m * n, 648)),
        n - d + capacity(n, m, 4096),
    )
    return max(n - d, min(limits))


def shaped_systematic(rate, m, group):
    """``group`` has the cells and the data bits of each codeword."""
    signs = [n - shaped_parity(rate, m, n, len(data)) for n, data in group]
    data = np.concatenate([d for _, d in group])
    x = len(data) - sum(signs)
    levels = 2 ** (m - 1) + amplitudes(sum(n for n, _ in group), m, data[:x])
    labels, data = levels ^ levels >> 1, data[x:]
    for (n, _), count in zip(group, signs, strict=True):
        planes = [labels[:n] >> m - 1 - b & 1 for b in range(1, m)]
        yield np.concatenate([*planes, data[:count]])
        labels, data = labels[n:], data[count:]


def parts(items, count):
    return [
        items[len(items) * c // count : len(items) * (c + 1) // count]
        for c in range(count)
    ]


def run_order(rate, m, shaped):
    if shaped:
        return [*range(1, m), 0]
    half = rate == Fraction(1, 2)
    return {
        3: [0, 2, 1] if half else [1, 0, 2],
        4: [0, 3, 1, 2] if half else [2, 1, 0, 3],
    }.get(m)


def ldpc_cells(body, rate, m, symbol_bits, shaped_symbol_bits, multiple=1):
    size = len(body)
    symbols = ceil(ceil(size, shaped_symbol_bits or rate * symbol_bits), multiple)
    total = symbols * multiple * symbol_bits // m
    count = ceil(m * total, 1944) if shaped_symbol_bits else ceil(size, 1944 * rate)
    spans, systematic = parts(range(total), count), parts(body, count)
    if shaped_symbol_bits:
        groups = parts(
            list(zip(map(len, spans), systematic, strict=True)), ceil(count, 4)
        )
        systematic = [bits for g in groups for bits in shaped_systematic(rate, m, g)]
    u, cells = sequence(m * total), []
    for span, bits in zip(spans, systematic, strict=True):
        first, end, n = span.start, span.stop, len(span)
        check = sent_parity(rate, bits, m * n - len(bits))
        sent = np.concatenate([bits, check ^ u[m * first + len(bits) : m * end]])
        order = run_order(rate, m, shaped_symbol_bits)
        cells.append(
            sent.reshape(m, n)[np.argsort(order)].T if order else sent.reshape(n, m)
        )
    placed = np.zeros((total, m), int)
    placed[np.arange(total) * stride(total) % total] = np.concatenate(cells)
    return placed


def payload_carriers(body, subblock, carriers, fec, shaped_bits=None, multiple=1):
    """``subblock`` is one of model.py's, or the name of a plain constellation. The number
    of symbols is rounded up to a ``multiple``."""
    m = {"16qam": 2, "64qam": 3, "256qam": 4}.get(subblock, 1)
    if isinstance(subblock, str):
        subblock = model.classic(1, 1, subblock)
    width = subblock.bits * carriers // subblock.n
    if fec.startswith("ldpc"):
        shaped = shaped_bits and Fraction(round(1000 * shaped_bits), 1000) * carriers
        bits = ldpc_cells(body, Fraction(fec[-3:]), m, width, shaped, multiple)
    else:
        coded = convolutional(body) if fec == "conv" else body
        symbols = ceil(len(coded), width * multiple) * multiple
        bits = sequence(symbols * width)
        bits[: len(coded)] = coded
        if fec == "conv":
            q, r = np.divmod(np.arange(len(bits)), width)
            bits[(q + r) % symbols * width + r * stride(width) % width] = bits.copy()
    x = subblock.map(bits).reshape(-1, carriers)
    return x / np.sqrt(np.mean(abs(x) ** 2)) if shaped_bits else x


def header_carriers(body_bytes, number, rate, carriers, crc_mask=0):
    fields = (body_bytes | number << 12 | rate << 24).to_bytes(4, "little")
    crc = (zlib.crc32(fields) ^ crc_mask).to_bytes(4, "little")
    coded = convolutional(bits_of(fields + crc[:2]))
    p = np.arange(ceil(144, carriers) * carriers)
    return (2.0 * (coded[29 * p % 108] ^ sequence(len(p))) - 1).reshape(-1, carriers)


def default_carriers(fft_len):
    edge, side = 13 * fft_len // 32, fft_len // 32
    used = [*range(1, edge + 1), *range(-edge, 0)]
    pilots = sorted(
        s * (7 + j * (edge - 12) // (side - 1)) for j in range(side) for s in (1, -1)
    )
    data = sorted(set(used) - set(pilots))
    return used, pilots, data


def body_of(payload):
    body = bits_of(payload + zlib.crc32(payload).to_bytes(4, "little"))
    return body ^ sequence(len(body))


def bins_of(rows, fft_len, moving_pilots=False):
    """The sync words, and then these data carriers with their pilots."""
    used, pilots, data = default_carriers(fft_len)
    register = [1] * 7
    while len(register) < 7 + 127:
        register.append(register[-7] ^ register[-4])
    w = 1 - 2 * np.array(register[7:])

    bins = np.zeros((2 + len(rows), fft_len), complex)
    odd = [c for c in used if c % 2]
    bins[0, odd] = np.where(mt19937(42, len(odd)) & 1, -1, 1) * 2**0.5
    bins[1, used] = np.where(mt19937(42, len(used)) & 1, -1, 1)
    for s, row in enumerate(rows):
        if moving_pilots:
            pilots = [sorted(used)[13 * j + 5 * s % 13] for j in range(fft_len // 16)]
            data = sorted(set(used) - set(pilots))
        bins[2 + s, data] = row
        bins[2 + s, pilots] = w[s % 127] * np.resize(np.roll(w, -1), len(pilots))
    return bins


def samples_of(bins, cp_len):
    fft_len = bins.shape[1]
    symbols = np.fft.ifft(bins) * fft_len / len(default_carriers(fft_len)[0]) ** 0.5
    return np.hstack([symbols[:, fft_len - cp_len :], symbols]).ravel()


def frame(
    payload, number, rate, subblock, fec, shaped_bits=None, fft_len=64, cp_len=16, **cycle
):
    """On the default carriers, at an amplitude of 1."""
    carriers = 3 * fft_len // 4
    header = header_carriers(len(payload) + 4, number, rate, carriers)
    rest = payload_carriers(body_of(payload), subblock, carriers, fec, shaped_bits)
    return samples_of(bins_of(np.concatenate([header, rest]), fft_len, **cycle), cp_len)


def ladder_frame(payload, number, rate, fft_len=64, cp_len=16, **cycle):
    name, fec, shaped_bits, half = LADDER[rate]
    n = 3 * fft_len // 4
    subblock = model.classic(n, n // 2, name) if half else name
    return frame(
        payload, number, rate, subblock, fec, shaped_bits, fft_len, cp_len, **cycle
    )
