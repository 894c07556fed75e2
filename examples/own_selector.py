# SPDX-License-Identifier: GPL-3.0-or-later
"""An index selector of your own, in Python: one active carrier in each of k groups.

It carries fewer bits than the paper's mapping, but never leaves a wide gap in the band.
"""

from gnuradio import blocks, gr, ofdm_im


class OneInEachGroup:
    """n / k must be a power of two."""

    def index_bits(self, n: int, k: int) -> int:
        return k * ((n // k).bit_length() - 1)

    def unrank(self, x: int, n: int, k: int) -> list[int]:
        size = n // k
        return [group * size + x // size**group % size for group in range(k)]

    def rank(self, indices: list[int], n: int) -> int:
        # Noise can give any k carriers, so this takes patterns that unrank never makes.
        size = n // len(indices)
        return sum(carrier % size * size**group for group, carrier in enumerate(indices))


def main() -> None:
    scheme = ofdm_im.scheme(48, 12, "qpsk", selector=OneInEachGroup())
    message = b"Through a selector of my own.\n"
    top, sink = gr.top_block(), blocks.vector_sink_b()
    source = blocks.vector_source_b(list(message))
    top.connect(source, ofdm_im.mapper_bc(scheme), ofdm_im.demapper_cb(scheme), sink)
    top.run()
    print(
        f"{scheme.bits_per_symbol} bits a symbol: {bytes(sink.data()).decode()}", end=""
    )


if __name__ == "__main__":
    main()
