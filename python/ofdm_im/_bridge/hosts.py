# SPDX-License-Identifier: GPL-3.0-or-later
"""The ways in which programs reach the link: a TUN interface, UDP, and KISS over TCP.

Each opens in the running event loop, calls ``post`` with every datagram that a program
sends, and gives a function that hands a datagram to the programs.
"""

import asyncio
import contextlib
import errno
import fcntl
import os
import socket
import struct
from collections.abc import AsyncIterator, Callable, Iterator
from typing import Any

from .._mac.outbox import MOST_BYTES
from . import kiss

Post = Callable[[bytes], None]
Address = tuple[str, int]

_TUNSETIFF, _IFF_TUN, _IFF_NO_PI, _NAME_BYTES = 0x400454CA, 0x1, 0x1000, 15
#: Of datagrams that are read at once, so that a flood leaves time for the link.
_BATCH = 64
#: A KISS client that lets so many bytes pile up misses the frames that follow.
_MOST_UNREAD, _MOST_CLIENTS = 1 << 20, 16


@contextlib.asynccontextmanager
async def tun(name: str, post: Post) -> AsyncIterator[Post]:
    if not 0 < len(os.fsencode(name)) <= _NAME_BYTES:
        raise ValueError(f"--tun {name}: a name has 1 to {_NAME_BYTES} bytes")
    with contextlib.ExitStack() as stack:
        try:
            device = os.open("/dev/net/tun", os.O_RDWR | os.O_NONBLOCK)
            stack.callback(os.close, device)
            request = struct.pack("16sH22x", os.fsencode(name), _IFF_TUN | _IFF_NO_PI)
            fcntl.ioctl(device, _TUNSETIFF, request)
        except OSError as error:
            advice = f". As root, first run: ip tuntap add {name} mode tun user $USER"
            raise ValueError(
                f"cannot open the TUN interface {name}: {error.strerror}"
                + advice * isinstance(error, PermissionError)
            ) from None

        def write(datagram: bytes) -> None:
            with contextlib.suppress(OSError):  # it is down, or that is no IP packet
                os.write(device, datagram)

        stack.enter_context(_reading(device, lambda: post(os.read(device, 1 << 16))))
        yield write


@contextlib.asynccontextmanager
async def udp(own: Address, to: Address | None, post: Post) -> AsyncIterator[Post]:
    """Without an address to send ``to``, it answers the last that it has heard from."""
    with _naming("--udp", own):
        family, *_, address = socket.getaddrinfo(*own, type=socket.SOCK_DGRAM)[0]
    with socket.socket(family, socket.SOCK_DGRAM) as port:
        with _naming("--udp", own):
            port.bind(address)
        with _naming("--udp-to", to or own):
            target = to and socket.getaddrinfo(*to, family, socket.SOCK_DGRAM)[0][-1]
        port.setblocking(False)
        port.setsockopt(socket.SOL_SOCKET, socket.SO_RCVBUF, 1 << 22)

        def read() -> None:
            nonlocal target
            datagram, sender = port.recvfrom(1 << 16)
            target = target if to else sender
            post(datagram)

        def write(datagram: bytes) -> None:
            if target:
                with contextlib.suppress(OSError):  # as anywhere, UDP may be lost
                    port.sendto(datagram, target)

        with _reading(port.fileno(), read):
            yield write


@contextlib.asynccontextmanager
async def kiss_server(own: Address, post: Post) -> AsyncIterator[Post]:
    """Every client gets every frame."""
    clients: set[Any] = set()

    class Client(asyncio.Protocol):
        def connection_made(self, transport: Any) -> None:
            self._transport, self._decoder = transport, kiss.Decoder(MOST_BYTES)
            clients.add(transport)
            if len(clients) > _MOST_CLIENTS:
                transport.abort()

        def data_received(self, data: bytes) -> None:
            for datagram in self._decoder.add(data):
                post(datagram)

        def connection_lost(self, _: object) -> None:
            clients.discard(self._transport)

    def write(datagram: bytes) -> None:
        for client in clients:
            if not client.is_closing() and client.get_write_buffer_size() < _MOST_UNREAD:
                client.write(kiss.encode(datagram))

    with _naming("--kiss", own):
        server = await asyncio.get_running_loop().create_server(Client, *own)
    try:
        yield write
    finally:
        server.close()
        for client in clients:
            client.abort()


@contextlib.contextmanager
def _reading(descriptor: int, read: Callable[[], None]) -> Iterator[None]:
    def read_some() -> None:
        with contextlib.suppress(BlockingIOError):
            for _ in range(_BATCH):
                read()

    loop = asyncio.get_running_loop()
    loop.add_reader(descriptor, read_some)
    try:
        yield
    finally:
        loop.remove_reader(descriptor)


@contextlib.contextmanager
def _naming(flag: str, address: Address) -> Iterator[None]:
    try:
        yield
    except (OSError, UnicodeError) as error:
        code = getattr(error, "errno", 0)
        cause = os.strerror(code) if code in errno.errorcode else "no such address"
        raise ValueError(f"{flag} {address[0]}:{address[1]}: {cause}") from None
