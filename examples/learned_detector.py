# SPDX-License-Identifier: GPL-3.0-or-later
"""Trains a small network to detect (4,1) QPSK, and draws it beside ML and greedy.

It needs scikit-learn (Debian: python3-sklearn).
"""

import argparse
import warnings

import numpy as np
from gnuradio import ofdm_im
from numpy.typing import NDArray
from sklearn.exceptions import ConvergenceWarning
from sklearn.neural_network import MLPClassifier

Samples = NDArray[np.complex64]
SCHEME = ofdm_im.scheme(4, 1, "qpsk")
WORDS = np.arange(16)[:, None] >> np.arange(3, -1, -1) & 1


def features(y: Samples, channel: Samples) -> NDArray[np.float32]:
    """Each carrier turned back by its gain's phase, its size, and the gain's."""
    turned = y * np.exp(-1j * np.angle(channel))
    return np.hstack([turned.real, turned.imag, abs(y), abs(channel)])


def train(symbols: int) -> MLPClassifier:
    """At one SNR, low enough that there are errors to learn from."""
    examples = ofdm_im.simulate(SCHEME, symbols, snr_db=12, channel="rayleigh", seed=1)
    model = MLPClassifier(
        64, learning_rate_init=0.005, batch_size=500, max_iter=15, random_state=1
    )
    with warnings.catch_warnings():
        warnings.simplefilter("ignore", ConvergenceWarning)
        model.fit(features(examples.y, examples.channel), examples.bits @ [8, 4, 2, 1])
    return model


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("picture", help="such as learned.png")
    parser.add_argument("--symbols", type=int, default=400_000, help="to train on")
    args = parser.parse_args()
    model = train(args.symbols)

    def network(y: Samples, channel: Samples, noise_var: float) -> NDArray[np.int_]:
        return np.asarray(WORDS[model.predict(features(y, channel))])

    points = []
    for detector in "ml", network, "greedy":
        points += ofdm_im.ber(
            SCHEME,
            range(0, 30, 5),
            channel="rayleigh",
            detector=detector,
            errors=300,
            plain=False,
        )
        print(f"{points[-1].detector:8}", *(f"{p.ber:.2e}" for p in points[-6:]))
    ofdm_im.plot(points, panels="ber").savefig(args.picture)


if __name__ == "__main__":
    main()
