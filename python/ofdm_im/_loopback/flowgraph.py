# SPDX-License-Identifier: GPL-3.0-or-later
"""Gets PDUs into and out of a running flowgraph."""

import contextlib
import threading
import time
from collections.abc import Callable, Iterable, Iterator
from typing import Any

import numpy as np
import pmt
from gnuradio import gr

PORT = "pdus"
LENGTH_TAG = "packet_len"
_BACKLOG = 64


def to_pdu(payload: bytes) -> Any:
    return pmt.cons(pmt.PMT_NIL, pmt.init_u8vector(len(payload), list(payload)))


def post(block: Any, message: Any) -> None:
    block.to_basic_block()._post(pmt.intern(PORT), message)


def post_done(block: Any) -> None:
    """Tells a block that no more messages will come, as a finished block does."""
    done = pmt.cons(pmt.intern("done"), pmt.from_long(1))
    block.to_basic_block()._post(pmt.intern("system"), done)


class PduSink(gr.basic_block):
    """Hands each PDU to a function. `check` raises what that function raised."""

    def __init__(self, take: Callable[[Any, bytes], None]) -> None:
        super().__init__("pdu_sink", None, None)
        self._take = take
        self._error: Exception | None = None
        self.count = 0
        self.message_port_register_in(pmt.intern(PORT))
        self.set_msg_handler(pmt.intern(PORT), self.handle)

    def handle(self, pdu: Any) -> None:
        try:
            if self._error is None:
                self._take(
                    pmt.car(pdu),
                    np.array(pmt.u8vector_elements(pmt.cdr(pdu)), np.uint8).tobytes(),
                )
        except Exception as error:
            self._error = error
        self.count += 1

    def drain(self) -> None:
        """Call it after the flowgraph ends, which can overtake its last message."""
        while (pdu := self.delete_head_nowait(pmt.intern(PORT))) is not None:
            self.handle(pdu)
        self.check()

    def check(self) -> None:
        if self._error:
            raise self._error


def wait_for_end(top: Any) -> None:
    """As top.wait(), which would swallow Ctrl-C."""
    waiter = threading.Thread(target=top.wait, daemon=True)
    waiter.start()
    waiter.join()


@contextlib.contextmanager
def running(top: Any) -> Iterator[None]:
    top.start()
    try:
        yield
    finally:
        top.stop()
        top.wait()


def wait_until(ready: Callable[[], bool], patience_s: float = 30) -> None:
    deadline = time.monotonic() + patience_s
    while not ready():
        if time.monotonic() > deadline:
            raise ValueError(f"the flowgraph took no samples for {patience_s:g} seconds")
        time.sleep(0.001)


def feed(
    block: Any,
    payloads: Iterable[bytes],
    backlog: Callable[[int], int],
    advance: Callable[[int], object],
) -> None:
    """Posts each payload. Messages have no back pressure, so it waits while
    ``backlog(payloads posted)`` is long."""
    for posted, payload in enumerate(payloads):
        wait_until(lambda: backlog(posted) < _BACKLOG)  # noqa: B023
        post(block, to_pdu(payload))
        advance(1)
