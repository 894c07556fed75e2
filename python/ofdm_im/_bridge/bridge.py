# SPDX-License-Identifier: GPL-3.0-or-later
"""Runs a station between the air and the host, in an event loop."""

import asyncio
import contextlib
from collections.abc import Callable
from typing import Any

from .._frame import packet
from .._mac.station import Station
from .air import Air
from .hosts import Post

Host = Callable[[Post], contextlib.AbstractAsyncContextManager[Post]]


async def run(
    host: Host,
    open_air: Callable[[], contextlib.AbstractContextManager[tuple[Air, Station]]],
    show: Callable[[Air, dict[str, Any]], None],
) -> None:
    """Returns if the radio fails. The host comes first, as its errors come at once."""
    loop, news = asyncio.get_running_loop(), asyncio.Event()
    ended: asyncio.Future[None] = loop.create_future()

    def end(error: BaseException | None = None) -> None:
        if not ended.done():
            ended.set_exception(error) if error else ended.set_result(None)
        news.set()

    def post(datagram: bytes) -> None:
        station.post(datagram, loop.time())
        news.set()

    def hear(packets: list[packet]) -> None:
        for p in packets:
            for datagram in station.hear(p.payload, p.rate or 0, p.snr_db, loop.time()):
                deliver(datagram)
        news.set()

    # As when someone deletes the TUN interface. The loop would only keep logging it.
    loop.set_exception_handler(lambda _, context: end(context.get("exception")))
    async with host(post) as deliver:
        with (
            open_air() as (air, station),
            air.running(
                lambda packets: loop.call_soon_threadsafe(hear, packets),
                lambda: loop.call_soon_threadsafe(end),
            ),
        ):
            while not ended.done():
                news.clear()
                for burst in station.poll(loop.time()):
                    air.send(burst)
                if status := station.status(loop.time()):
                    show(air, status)
                timer = loop.call_at(station.wake_at, news.set)
                await news.wait()
                timer.cancel()
            await ended
