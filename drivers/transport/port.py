"""One link for all the instruments at an address, and what each of them may still send on it."""

import re
import threading
import weakref
from collections import defaultdict
from dataclasses import dataclass

from drivers.base import DriverError
from drivers.transport.link import Link, LinkSettings, is_serial, is_visa

_VISA_SOCKET = re.compile(r"TCPIP\d*::(.+)::(\d+)::SOCKET", re.IGNORECASE)


def open_link(settings: LinkSettings, ends_in_lf: bool) -> Link:
    """Open the address. VISA reads a socket only as far as a terminator, so other protocols get a plain socket."""
    address = settings.address
    if not ends_in_lf and (socket := _VISA_SOCKET.fullmatch(address)):
        address = f"socket://{socket[1]}:{socket[2]}"
    if is_visa(address):
        from drivers.transport.visa_link import VisaLink

        return VisaLink(settings)
    from drivers.transport.serial_link import SerialLink

    return SerialLink(address, settings)


@dataclass
class Debt:
    """The replies that one device may yet send to requests that were given up. See `Dialogue`."""

    markers_owed: int = 0
    markers_needed: int = 1


class Port:
    """Hold `lock` over each exchange, and over every call here.

    A port outlives its link, because a late reply crosses the closing and reopening of a serial line.
    """

    def __init__(self) -> None:
        self.lock = threading.RLock()
        self.link: Link | None = None
        self.heard_at = 0.0
        self.debts: defaultdict[object, Debt] = defaultdict(Debt)
        self._users: dict[object, object] = {}
        self._line = ""

    @property
    def is_shared(self) -> bool:
        return len(self.debts) > 1

    def join(self, user: object, station: object, settings: LinkSettings, ends_in_lf: bool) -> Link:
        others = [their_station for other, their_station in self._users.items() if other is not user]
        if others and None in (station, *others):
            raise DriverError(
                f"Another instrument uses {settings.address}, and their replies cannot be told apart. "
                "Give each its own port; or, if they are one instrument, name it once."
            )
        if self.link is None:
            self.link = open_link(settings, ends_in_lf)
            self._line = settings.line
        elif is_serial(settings.address) and settings.line != self._line:
            raise DriverError(
                f"{settings.address} is open at {self._line} for another instrument, and this one asks for "
                f"{settings.line}. Give all the instruments on one port the same baud and parity."
            )
        self._users[user] = station
        return self.link

    def leave(self, user: object) -> None:
        self._users.pop(user, None)
        if not self._users:
            self.drop()

    def drop(self) -> None:
        """Close the link for everybody. Each user finds that out at its next exchange, and connects again."""
        if self.link:
            self.link.close()
        self.link = None
        self._users.clear()


_ports: weakref.WeakValueDictionary[str, Port] = weakref.WeakValueDictionary()
_ports_lock = threading.Lock()


def port_at(address: str) -> Port:
    with _ports_lock:
        # Only a POSIX path tells upper case from lower.
        return _ports.setdefault(address if "/" in address else address.upper(), Port())
