# SPDX-License-Identifier: GPL-3.0-or-later
"""From a speaker, through a room, to a microphone with a clock of its own."""

import numpy as np
from scipy import signal


def heard(rng, sound, rate, new_rate, ppm=150, rt60_s=0.4, direct_db=0, snr_db=20):
    """The echo is noise that decays by 60 dB in ``rt60_s``, after Polack's model.

    ``direct_db`` is the direct sound over all the echo. Mains hum is as loud as both.
    """
    times = np.arange(round(rt60_s * rate)) / rate
    echo = rng.normal(size=len(times)) * 10 ** (-3 * times / rt60_s) * (times > 0.002)
    response = echo / np.linalg.norm(echo) * 10 ** (-direct_db / 20)
    response[0] = 1
    speaker = signal.butter(2, [400, 7000], "bandpass", fs=rate, output="sos")
    y = signal.fftconvolve(signal.sosfilt(speaker, np.pad(sound, rate // 3)), response)
    y = signal.resample(y, round(len(y) * new_rate / rate * (1 + ppm * 1e-6)))
    level = np.sqrt(np.sum(y**2) / (np.count_nonzero(sound) * new_rate / rate))
    hum = np.sqrt(2) * np.sin(2 * np.pi * 50 / new_rate * np.arange(len(y)))
    return 0.05 * (y / level + hum + rng.normal(0, 10 ** (-snr_db / 20), len(y)))
