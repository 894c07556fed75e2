# SPDX-License-Identifier: GPL-3.0-or-later
"""The exchange with one run of the other station: data, acknowledgements and probes."""

import math
import random

from .flight import Flight, Sent
from .hearing import Hearing
from .inbox import Inbox
from .modem import Burst
from .outbox import Outbox
from .rates import Rates
from .sender import Sender
from .turns import Turns
from .wire import ACKED_FRAMES, SEGMENT_BYTES, Flags, Frame

#: An acknowledgement waits so long for more frames, or for data to ride on.
_ACK_WAIT_S, _ACK_FRAMES = 0.004, ACKED_FRAMES // 4
#: Where frames are lost, so are acknowledgements. So each is sent again, up to so often,
#: after the time of so many.
_MOST_REPEATS, _REPEAT_FRAMES = 3, 4
#: Probes come at least this often while data waits. An idle link has one in this time, or
#: in the time of so many.
_BUSY_PROBE_S, _IDLE_PROBE_S, _IDLE_PROBE_FRAMES = 0.4, 5, 50
#: With no answer for so long, and for so many time-outs, the link counts as lost.
_LOST_S, _LOST_TIMEOUTS = 2, 4
#: If probes were lost too, only so many lost frames tell of the rate. It was an outage.
_TELLING_LOSSES, _FALL_DB = 3, 5
#: A smaller change of the reported SNR is noise, and would blur what each rate delivers.
_SNR_PLAY_DB = 1
#: A turn lasts so many round trips, of which one more is lost in changing sides.
_TURN_TRIPS, _LEAST_TURN_S = 4, 0.1
#: Above this share of lost frames, as a running mean, a turn's end is sent twice.
_LOSSY, _LOSS_STEP = 0.02, 1 / 32
#: The queue that keeps TCP busy, as a time, and for how long a burst may pass that.
_QUEUE_S, _QUEUE_TRIPS, _QUEUE_TURNS, _GRACE_S = 0.03, 0.5, 1, 0.15


class Session:
    def __init__(
        self,
        names: tuple[int, int],
        sender: Sender,
        outbox: Outbox,
        half_duplex: bool,
        round_trip_s: float,
        chance: random.Random,
    ) -> None:
        """``names`` are this end's and the other's."""
        self.own, self.peer = names
        self._sender, self._outbox, self._random = sender, outbox, chance
        self._modem = sender.modem
        self.flight, self.hearing, self._inbox = Flight(round_trip_s), Hearing(), Inbox()
        self._rates = Rates(self._modem, sender.codec.overhead + SEGMENT_BYTES, chance)
        self._turns = Turns(self.own < self.peer) if half_duplex else None
        #: As the other end hears this one.
        self.far_snr_db: float | None = None
        #: That which the rate is chosen for. Before any report, it is the safest rate's.
        self._snr_db = min(self._modem.needs_db)
        self.retries, self._loss = 0, 0.0
        self._rethink()

        self._ack_at, self._unacked, self._ack_repeats = math.inf, 0, 0
        #: The first frame asks for an answer, which tells both ends that they have met.
        self._idle_probe_at = -math.inf
        #: Since the last acknowledgement: the probes, and when the wait for it began.
        self._probes, self._asked_at = 0, math.inf
        self._probed_at = -math.inf

    def is_lost(self, now: float) -> bool:
        return now - self._asked_at > _LOST_S + _LOST_TIMEOUTS * self._answer_s

    @property
    def short_queue(self) -> tuple[float, float]:
        """In bytes, and the seconds for which the queue may be longer."""
        trip_s = self.flight.round_trip_s
        # No sender is to blame for an outage.
        if self._probes and not self._outbox.is_flooded:
            return math.inf, 0
        if self._turns:
            return _QUEUE_TURNS * self._turn_s * self._speed, max(_GRACE_S, self._turn_s)
        seconds = min(max(_QUEUE_S, _QUEUE_TRIPS * trip_s), self._outbox.max_delay_s / 4)
        return max(seconds * self._speed, 2 * self.choice.size), max(_GRACE_S, 2 * trip_s)

    def hear(self, frame: Frame, snr_db: float, now: float) -> list[bytes] | None:
        """The datagrams that are now due, or None for a frame that has come before."""
        if not self.hearing.is_new(frame.number, now, snr_db):
            return None
        if frame.snr_db is not None:
            self.far_snr_db = frame.snr_db
            if abs(frame.snr_db - self._snr_db) > _SNR_PLAY_DB:
                self._snr_db = frame.snr_db
        if self._turns:
            patience_s = self._turn_s + 4 * self._answer_s
            self._turns.hear(Flags.ENDS_TURN in frame.flags, now, patience_s)
            is_early = now < self._sender.idle_at + self.flight.longest_trip_s
            if (
                is_early
                and (self._sender.number - 1 - frame.acked) % 2**32 > self._turns.repeats
            ):
                self._turns.note_crossing(now, self._answer_s)
        if Flags.WANTS_ACK in frame.flags:
            self._unacked += 1
            self._ack_repeats = min(self.hearing.recent_losses // 3, _MOST_REPEATS)
            wait_s = max(_ACK_WAIT_S, self._modem.short_s)
            is_urgent = self._turns or self._unacked >= _ACK_FRAMES or not frame.segments
            self._ack_at = min(self._ack_at, now + wait_s * (not is_urgent))
        if Flags.GREETING in frame.flags:
            self._rethink()
            return []
        self._outbox.confirm(frame.expected)
        if settled := self.flight.settle(frame, now, self._sender.number):
            self._learn(settled)
            self._probes, self._asked_at = 0, now if self.flight.frames else math.inf
            self._idle_probe_at = now + self._idle_probe_s * self._random.uniform(
                0.8, 1.2
            )
        self._rethink()
        return self._inbox.take(frame.base, frame.segments)

    def due_at(self) -> float:
        """When it has a frame to send, if nothing happens until then."""
        turns = self._turns
        if turns and (turns.is_mine or turns.owes_repeat):
            return -math.inf
        at = -math.inf if self._has_data() else min(self._ack_at, self._probe_at())
        return max(at, turns.free_at) if turns else at

    def next_burst(self, now: float) -> Burst:
        """Call it once `due_at` has come."""
        if self._turns:
            return self._next_of_turn(self._turns, now)
        # Data that does not get through would never bring an answer.
        is_probe = now >= self._probe_at() and (
            self.flight.frames or not self._has_data()
        )
        if is_probe or not self._has_data():
            self._probes += bool(is_probe and self.flight.frames)
            frame = self._frame(Flags.WANTS_ACK if is_probe else Flags(0))
            return self._send(frame, self._modem.safest_rate, now, self._has_data())
        frame, rate = self._data_frame()
        return self._send(frame, rate, now, self._has_data())

    def _next_of_turn(self, turns: Turns, now: float) -> Burst:
        start, rate = self._sender.starts_at(now), self._modem.safest_rate
        if turns.owes_repeat:
            turns.owes_repeat = False
            flags = Flags.WANTS_ACK if self.flight.frames else Flags(0)
            return self._send(self._frame(Flags.ENDS_TURN | flags), rate, now, False)
        if not turns.is_mine:
            is_granted = turns.is_granted(now, self._modem.longest_s / 2)
            is_probe = bool(self.flight.frames) and not is_granted
            self._probes += is_probe
            turns.begin(start, self._turn_s * is_granted)
            has_data = self._has_data() and not is_probe
        else:
            has_data = self._has_data() and not self._is_over(turns, start)
        turns.frames += 1
        if has_data:
            frame, rate = self._data_frame()
            end = self._sender.ends_at(now, self._size(frame), rate)
            # A frame of its own ends the turn more surely, where that costs little.
            ends = turns.used_s(end) < 10 * self._modem.short_s and (
                self._is_over(turns, end) or not self._has_data()
            )
        else:
            asks = turns.frames > 1 or now >= self._probe_at()
            frame, ends = self._frame(Flags.WANTS_ACK if asks else Flags(0)), True
            end = self._sender.ends_at(now, self._size(frame), rate)
        if ends:
            frame.flags |= Flags.ENDS_TURN
            turns.end(end, self._answer_s * self._random.uniform(1, 1.2))
            turns.plan_repeat(self._is_lossy, self._modem.short_s)
        return self._send(frame, rate, now, not ends or turns.owes_repeat)

    def _is_over(self, turns: Turns, at: float) -> bool:
        return turns.is_over(at) or turns.frames >= ACKED_FRAMES - 3

    def _has_data(self) -> bool:
        """And may send it."""
        slack_s = 2 * self._modem.longest_s + self._modem.lead_s
        return (
            self._probes < (2 if self._turns else 3)
            and self._outbox.ready_bytes > 0
            and (bool(self._turns) or self.flight.has_room(slack_s))
        )

    def _probe_at(self) -> float:
        """When it must ask for an acknowledgement, if it has no data to ask with."""
        frames = self.flight.frames
        if not frames:
            # The other end may hold datagrams back, behind one that was given up.
            return -math.inf if len(self._outbox) else self._idle_probe_at
        if not self._probes:
            # Later frames show a loss without any probe, if they get through.
            waited = frames[-1 if self._turns else min(2, len(frames) - 1)]
            return waited.ends_at + self._answer_s
        most_s = _BUSY_PROBE_S if len(self._outbox) else self._idle_probe_s
        wait_s = min(self._answer_s * 2 ** min(self._probes - 1, 20), most_s)
        return self._probed_at + max(wait_s, self._answer_s)

    @property
    def _answer_s(self) -> float:
        """From a frame's end until its acknowledgement should be here."""
        modem = self._modem
        # In half duplex a probe that comes too early spoils the answer.
        frame_s = modem.longest_s if self._turns else self.choice.airtime_s + modem.lead_s
        return self.flight.longest_trip_s + max(_ACK_WAIT_S, modem.short_s) + frame_s

    @property
    def _is_lossy(self) -> bool:
        return self._loss > _LOSSY or self.hearing.recent_losses > 0

    @property
    def _idle_probe_s(self) -> float:
        return max(_IDLE_PROBE_S, _IDLE_PROBE_FRAMES * self._modem.short_s)

    @property
    def _turn_s(self) -> float:
        wanted_s = max(_TURN_TRIPS * self.flight.round_trip_s, _LEAST_TURN_S)
        return max(min(wanted_s, self._outbox.max_delay_s / 4), self._modem.longest_s)

    def _rethink(self) -> None:
        self.choice, self._speed = self._rates.best(self._snr_db)

    def _learn(self, settled: list[Sent]) -> None:
        in_a_row = 0
        for sent in settled:
            in_a_row = 0 if sent.arrived else in_a_row + 1
            self._loss += _LOSS_STEP * ((not sent.arrived) - self._loss)
            if not sent.arrived:
                self._retry(sent)
            is_telling = (
                in_a_row <= _TELLING_LOSSES or self._probes + bool(self._turns) < 2
            )
            if sent.runs and sent.arrived is not None and is_telling:
                has_fallen = self._snr_db < sent.snr_db - _FALL_DB and not sent.arrived
                snr_db = self._snr_db if has_fallen else sent.snr_db
                self._rates.learn(snr_db, sent.rate, sent.size, sent.arrived)

    def _retry(self, sent: Sent) -> None:
        self.retries += bool(sent.runs)
        for run in sent.runs:
            self._outbox.lose(run)

    def _frame(self, flags: Flags) -> Frame:
        flags |= Flags.HALF_DUPLEX if self._turns else 0
        frame = Frame(flags, self.own, self.peer, self._sender.number)
        frame.expected, frame.base = self._inbox.expected, self._outbox.base
        return frame

    def _data_frame(self) -> tuple[Frame, int]:
        outbox, frame = self._outbox, self._frame(Flags.WANTS_ACK)
        must_arrive = outbox.has_lost or 2 * self.flight.round_trip_s > outbox.max_delay_s
        choice = self._rates.choose(self._snr_db, outbox.ready_bytes, must_arrive)
        frame.segments = outbox.take(choice.size - self._sender.codec.overhead)
        return frame, choice.rate

    def _size(self, frame: Frame) -> int:
        data = sum(SEGMENT_BYTES + len(data) for _, data in frame.segments)
        return self._sender.codec.overhead + data

    def _send(self, frame: Frame, rate: int, now: float, has_more: bool) -> Burst:
        size = self._size(frame)
        ends_at = self._sender.ends_at(now, size, rate)
        self.hearing.acknowledge(frame, ends_at)
        self._ack_at, self._unacked = math.inf, 0
        if self._ack_repeats > 0 and not self._turns:
            self._ack_at = ends_at + _REPEAT_FRAMES * self._modem.short_s
        self._ack_repeats -= 1
        if Flags.WANTS_ACK in frame.flags:
            runs = [(offset, offset + len(data)) for offset, data in frame.segments]
            sent = Sent(frame.number, ends_at, rate, size, self._snr_db, runs)
            for forgotten in self.flight.add(sent):
                self._retry(forgotten)
            self._probed_at = self._probed_at if runs else ends_at
            self._asked_at = min(self._asked_at, ends_at)
        return self._sender.send(frame, rate, ends_at, has_more)
