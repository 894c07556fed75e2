# SPDX-License-Identifier: GPL-3.0-or-later
import os
import signal

import numpy as np
import pytest
from gnuradio import gr
from gnuradio.ofdm_im import _native
from hypothesis import settings

settings.register_profile(
    "quick", max_examples=60, deadline=None, derandomize=True, database=None
)
settings.load_profile("quick")
gr.logging().set_default_level(gr.log_levels.warn)

# A background job or nohup ignores these, and the commands under test would inherit that.
# A handler is not inherited.
signal.signal(signal.SIGINT, signal.default_int_handler)
if signal.getsignal(signal.SIGHUP) == signal.SIG_IGN:
    signal.signal(signal.SIGHUP, lambda *_: None)

if "san.so" in os.getenv("LD_PRELOAD", ""):
    assert "/prefix/" in _native.__file__, "the sanitizer would check nothing"


@pytest.fixture
def rng():
    return np.random.default_rng(2020)


@pytest.fixture
def in_an_empty_folder(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)


@pytest.fixture(params=_native.simd_targets())
def simd_target(request):
    """Runs a test on every target that this CPU has, the portable one too."""
    _native.set_simd_target(request.param)
    assert _native.simd_target() == request.param
    yield request.param
    _native.set_simd_target(_native.simd_targets()[0])
