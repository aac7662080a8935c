"""Serves the API from a thread of the run's own process."""

import asyncio
import contextlib
import ipaddress
import socket
import threading
from collections.abc import Iterator
from typing import Any

import h11
import uvicorn
from starlette.types import ASGIApp
from uvicorn.protocols.http.h11_impl import H11Protocol

from daq.errors import InputError

MAX_CLIENTS = 64
SLOW_CLIENT_SECONDS = 10
_SEND_BUFFER_BYTES = 64 * 1024


class _BoundedProtocol(H11Protocol):
    """uvicorn waits for ever for a client that has stopped reading, or that never finishes its request."""

    def connection_made(self, transport: Any) -> None:
        super().connection_made(transport)
        if len(self.connections) > MAX_CLIENTS:
            transport.abort()
            return
        transport.get_extra_info("socket").setsockopt(socket.SOL_SOCKET, socket.SO_SNDBUF, _SEND_BUFFER_BYTES)
        self._watch(transport, None, 0)

    def _watch(self, transport: asyncio.Transport, request: object, strikes: int) -> None:
        if self not in self.connections:
            return
        slow = transport.get_write_buffer_size() > 0 or self.conn.their_state in (h11.IDLE, h11.SEND_BODY)
        strikes = strikes + 1 if slow and self.cycle is request else 0
        if strikes > SLOW_CLIENT_SECONDS:
            transport.abort()
        else:
            self.loop.call_later(1, self._watch, transport, self.cycle, strikes)


def listen(address: str) -> socket.socket:
    """A listening socket for "HOST:PORT", or for "PORT" on loopback. Port 0 is any that is free."""
    host, _, port = address.rpartition(":")
    host = host.strip("[]") or "127.0.0.1"
    if not (port.isascii() and port.isdigit() and int(port) < 2**16):
        raise InputError(f'--listen: "{address}" has no port. Write it like 8750 or 127.0.0.1:8750.')
    try:
        return socket.create_server((host, int(port)), family=socket.AF_INET6 if ":" in host else socket.AF_INET)
    except OSError as error:
        raise InputError(f"--listen: cannot listen on {address}: {error.strerror or error}. Choose another.") from None
    except (TypeError, UnicodeError):  # how sockets refuse a name that cannot be encoded
        raise InputError(f'--listen: "{host}" is not a host. Write it like 127.0.0.1:8750.') from None


def is_loopback(listener: socket.socket) -> bool:
    return ipaddress.ip_address(listener.getsockname()[0]).is_loopback


def url_of(listener: socket.socket) -> str:
    """Where a client on this computer finds the listener."""
    host, port = listener.getsockname()[:2]
    host = {"0.0.0.0": "127.0.0.1", "::": "::1"}.get(host, host)
    return f"http://[{host}]:{port}" if ":" in host else f"http://{host}:{port}"


@contextlib.contextmanager
def serving(app: ASGIApp, listener: socket.socket) -> Iterator[None]:
    config = uvicorn.Config(
        app,
        http=_BoundedProtocol,
        ws="none",
        loop="asyncio",
        lifespan="off",
        log_config=None,
        log_level="error",
        access_log=False,
        server_header=False,
        proxy_headers=False,
        timeout_graceful_shutdown=1,
    )
    server = uvicorn.Server(config)
    thread = threading.Thread(target=server.run, args=([listener],), name="API", daemon=True)
    thread.start()
    try:
        yield
    finally:
        server.should_exit = True
        thread.join(3)
