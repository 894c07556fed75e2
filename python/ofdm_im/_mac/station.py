# SPDX-License-Identifier: GPL-3.0-or-later
"""One end of a two-way link. It finds the other end, and holds a session with it."""

import math
import random
from collections import deque
from typing import Any

from .modem import Burst, Modem
from .outbox import Outbox
from .sender import Sender
from .session import Session
from .wire import Codec, Flags, Frame

#: Calls come at the first interval, and then ever more rarely down to the last. While
#: data waits they keep to the middle one. On a slow link each is at least so many calls
#: long.
_FIRST_CALL_S, _BUSY_CALL_S, _LAST_CALL_S = 0.2, 0.6, 5
_CALL_FRAMES = 6
#: A station that has a session answers calls no more often, as they may be replays.
_ANSWER_GAP_S = 0.15
#: The round trip is taken to be this, if the greetings do not show it.
_UNKNOWN_TRIP_S = 1
_STATUS_S = 1


class Station:
    """Call `post` and `hear` as things come, and `poll` after them and at `wake_at`.

    A station has a random name for each session, and takes data only under both present
    names. So no frame of an earlier session counts, whoever has restarted.
    """

    def __init__(
        self,
        modem: Modem,
        key: bytes,
        half_duplex: bool,
        max_delay_s: float,
        chance: random.Random,
    ) -> None:
        self._sender = Sender(modem, Codec(key))
        self._half_duplex, self._random = half_duplex, chance
        self.outbox = Outbox(max_delay_s)
        self._session: Session | None = None
        self._offer = self._new_name()  # for the next session
        self._greetings: deque[tuple[int, float]] = deque(maxlen=64)  # numbers and ends
        self._call_at, self._called_at, self._calls = -math.inf, -math.inf, 0
        #: The call that is to be answered, when it came, and its SNR.
        self._caller: tuple[Frame, float, float] | None = None
        self._answered_at = -math.inf
        self._now = 0.0
        self.received = self._received_bytes = self.ignored = self._retries = 0
        self._rx_rate: int | None = None
        self._last_status: tuple[float, int, int] | None = None

    @property
    def is_connected(self) -> bool:
        return self._session is not None and not self._session.is_lost(self._now)

    @property
    def rate(self) -> int:
        session = self._session
        return session.choice.rate if session else self._sender.modem.safest_rate

    def post(self, datagram: bytes, now: float) -> None:
        self._now = now
        limits = self._session.short_queue if self._session else (math.inf, 0)
        self.outbox.post(datagram, now, *limits)
        if not self._session:
            self._call_at = min(self._call_at, self._called_at + self._gap(_BUSY_CALL_S))

    def hear(self, payload: bytes, rate: int, snr_db: float, now: float) -> list[bytes]:
        """Takes a packet of the modem, and gives the datagrams that are now due."""
        self._now = now
        frame, session = self._sender.codec.decode(payload), self._session
        if frame and frame.source in (self._offer, session and session.own):
            return []  # its own echo
        if frame and frame.destination == self._offer:
            session = self._begin_session(frame, now)
        elif frame and not (session and frame.source == session.peer):
            self._hear_stranger(frame, snr_db, now)
            return []
        is_ours = frame and session and frame.destination == session.own
        datagrams = (
            session.hear(frame, snr_db, now) if frame and session and is_ours else None
        )
        if datagrams is None:
            self.ignored += 1
            return []
        if frame and frame.segments:
            self._rx_rate = rate
        self.received += len(datagrams)
        self._received_bytes += sum(map(len, datagrams))
        return datagrams

    def poll(self, now: float) -> list[Burst]:
        """The frames that the radio must get now."""
        self._now = now
        self.outbox.expire(now, self.is_connected)
        bursts = []
        while now >= self._due_at():
            if self._caller or now >= self._call_at:
                bursts.append(self._greet(now))
            elif self._session:
                bursts.append(self._session.next_burst(now))
        return bursts

    @property
    def wake_at(self) -> float:
        """The time of the next `poll`, if nothing comes before."""
        return min(self._due_at(), self._now + _STATUS_S / 4)

    def status(self, now: float) -> dict[str, Any] | None:
        """About once a second, and else None. docs/reference.md has the keys."""
        counts = self.outbox.delivered_bytes, self._received_bytes
        since, sent, received = self._last_status = self._last_status or (now, *counts)
        if now - since < _STATUS_S:
            return None
        self._last_status, session = (now, *counts), self._session
        return {
            "state": "connected"
            if self.is_connected
            else "lost"
            if session
            else "calling",
            "tx_rate": self.rate,
            "rx_rate": self._rx_rate,
            "snr_db": session and session.hearing.snr_db,
            "far_snr_db": session and session.far_snr_db,
            "tx_bps": 8 * (counts[0] - sent) / (now - since),
            "rx_bps": 8 * (counts[1] - received) / (now - since),
            "round_trip_s": session and session.flight.round_trip_s,
            "retries": self._retries + (session.retries if session else 0),
            "queue": len(self.outbox),
            "delivered": self.outbox.delivered,
            "dropped": self.outbox.dropped,
            "received": self.received,
            "ignored": self.ignored,
        }

    def _due_at(self) -> float:
        at = min(self._call_at, self._session.due_at() if self._session else math.inf)
        return max(-math.inf if self._caller else at, self._sender.ready_at)

    def _new_name(self) -> int:
        return self._random.randrange(1, 2**32)

    def _begin_session(self, frame: Frame, now: float) -> Session:
        """Only a station that has heard the offer knows it, so this frame is fresh."""
        sent_at = dict(self._greetings).get(frame.acked)
        trip_s = _UNKNOWN_TRIP_S if sent_at is None else now - sent_at - frame.ack_delay_s
        self.outbox.restart()
        self._retries += self._session.retries if self._session else 0
        self._session = Session(
            (self._offer, frame.source),
            self._sender,
            self.outbox,
            self._half_duplex or Flags.HALF_DUPLEX in frame.flags,
            max(0, trip_s),
            self._random,
        )
        self._offer, self._call_at, self._caller = self._new_name(), math.inf, None
        return self._session

    def _hear_stranger(self, frame: Frame, snr_db: float, now: float) -> None:
        if not frame.destination:
            if not self.is_connected or now - self._answered_at > _ANSWER_GAP_S:
                self._caller, self._answered_at = (frame, now, snr_db), now
            return
        self.ignored += 1
        # It may be talking to an earlier run of this station.
        if not self.is_connected and Flags.GREETING not in frame.flags:
            is_quiet = (
                Flags.ENDS_TURN in frame.flags or Flags.HALF_DUPLEX not in frame.flags
            )
            if is_quiet:
                self._call_at = min(
                    self._call_at, self._called_at + self._gap(_FIRST_CALL_S)
                )

    def _gap(self, seconds: float) -> float:
        return max(seconds, _CALL_FRAMES * self._sender.modem.short_s)

    def _greet(self, now: float) -> Burst:
        """Answers a call, or else makes one."""
        sender = self._sender
        flags = Flags.GREETING | Flags.ENDS_TURN
        flags |= Flags.HALF_DUPLEX if self._half_duplex else 0
        frame = Frame(flags, self._offer, 0, sender.number)
        rate = sender.modem.safest_rate
        ends_at = sender.ends_at(now, sender.codec.overhead, rate)
        if self._caller:
            (call, heard_at, snr_db), self._caller = self._caller, None
            frame.destination, frame.acked, frame.acked_map = call.source, call.number, 1
            frame.ack_delay_s = ends_at - heard_at
            frame.snr_db = snr_db if math.isfinite(snr_db) else None
        growth = 1.5 ** min(self._calls, 20)
        most_s = _BUSY_CALL_S if len(self.outbox) else _LAST_CALL_S
        wait_s = min(self._gap(_FIRST_CALL_S) * growth, 4 * self._gap(most_s / 4))
        self._called_at, self._calls = ends_at, self._calls + 1
        self._call_at = ends_at + wait_s * self._random.uniform(1, 1.5)
        if self._session:  # it calls only when it hears a stranger
            self._call_at = math.inf
        self._greetings.append((frame.number, ends_at))
        return sender.send(frame, rate, ends_at, False)
