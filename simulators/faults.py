"""Faults of simulated instruments and sensors, by script on the virtual clock or by seeded chance."""

import math
import random
import re
from collections import Counter
from dataclasses import dataclass, field, replace

WIRE_FAULTS = ("late", "split", "cut", "garbage", "echo", "silent", "drop", "power", "digit")
SENSOR_FAULTS = ("open", "overrange", "frozen")
READING_FAULTS = {"loose": "40%", "swap": "T_wall_2", "offset": "1K", "gain": "-8%"}
"""Faults that leave a believable reading, each with an example of its value. They act before the instrument does."""
RANDOM = "random"
"""Any wire fault but `digit`, which a protocol without a checksum cannot show."""

_TIME = r"\d+(?:\.\d+)? ?(?:s|min|h)?"
_SYNTAX = re.compile(
    rf"(?P<instrument>[^:]+):(?:(?P<key>[^:]+):)?(?P<kind>[a-z]+)(?:=(?P<value>[^@~:]+))?"
    rf"(?:@(?P<start>{_TIME})(?:\+(?P<duration>{_TIME}))?)?(?:~(?P<chance>\d*\.?\d+%?))?"
)
_SECONDS = {"": 1, "s": 1, "min": 60, "h": 3600}
_PAUSE_IN_SPLIT = 0.005


@dataclass(frozen=True)
class Fault:
    instrument: str
    """The name before the first colon. Until the rig has been consulted, it may be that of a channel."""
    kind: str
    key: str | None = None
    """The input that a sensor fault strikes. None is all of them."""
    start: float = 0.0
    duration: float | None = math.inf
    """Virtual seconds. None strikes one request."""
    chance: float = 1.0
    """For each request, or for a sensor fault each scan."""
    delay: float | None = None
    """Real seconds by which a late reply, or the rest of a split one, is held up. Without it a late reply waits for
    the next request, which makes it later than any time limit."""
    value: str = ""
    """The size of a reading fault, or the other channel of a swap, as it was written."""

    def holds_at(self, time: float) -> bool:
        return self.start <= time and (self.duration is None or time < self.start + self.duration)


def parse_fault(text: str) -> Fault:
    """Read NAME[:INPUT]:KIND[=VALUE][@START[+DURATION]][~CHANCE]. Raises ValueError with the cure."""
    parts = _SYNTAX.fullmatch(text.strip())
    if parts is None:
        raise ValueError(
            f'"{text}" is no fault. Write it like "logger:drop@600+60", "T_wall_1:loose=40%@5min" or '
            '"meter:garbage~2%".'
        )
    kind, kinds = parts["kind"], (*WIRE_FAULTS, *SENSOR_FAULTS, *READING_FAULTS)
    if kind not in (*kinds, RANDOM):
        raise ValueError(f'"{kind}" is no kind of fault. Use {", ".join(kinds)} or {RANDOM}.')
    once = parts["start"] and not parts["chance"] and kind in (*WIRE_FAULTS, RANDOM)
    duration = _seconds(parts["duration"]) if parts["duration"] else None if once else math.inf
    fault = Fault(parts["instrument"], kind, parts["key"], _seconds(parts["start"] or "0"), duration)
    if kind in READING_FAULTS:
        return replace(fault, value=_reading_value(parts))
    if parts["key"] and kind not in SENSOR_FAULTS:
        raise ValueError(f'"{kind}" strikes a whole instrument. Leave out ":{parts["key"]}".')
    return replace(fault, chance=_chance(parts["chance"] or "1"), delay=_delay(kind, parts["value"]))


def _reading_value(parts: re.Match[str]) -> str:
    kind, value = parts["kind"], (parts["value"] or "").strip()
    example = f"{kind}={READING_FAULTS[kind]}"
    if parts["key"]:
        raise ValueError(f'"{kind}" strikes a channel. Name the channel alone, like "T_wall_1:{example}".')
    if not value:
        raise ValueError(f'"{kind}" needs a value. Write it like "{parts["instrument"]}:{example}".')
    if parts["chance"]:
        raise ValueError(f'"{kind}" does not strike by chance. Leave out "~{parts["chance"]}".')
    return value


def _chance(written: str) -> float:
    chance = float(written.rstrip("%")) / (100 if written.endswith("%") else 1)
    if chance > 1:
        raise ValueError(f'"~{written}" is no chance. Write it like "~0.02" or "~2%".')
    return chance


def _delay(kind: str, written: str | None) -> float | None:
    if written is None:
        return None
    if kind not in ("late", "split"):
        raise ValueError(f'Only "late" and "split" have a delay. Leave out "={written}".')
    if not re.fullmatch(_TIME, written):
        raise ValueError(f'"={written}" is no delay. Write it like "{kind}=3s".')
    return _seconds(written)


def _seconds(text: str) -> float:
    number = text.rstrip("sminh ")
    return float(number) * _SECONDS[text[len(number) :].strip()]


@dataclass
class Delivery:
    """What goes onto the wire for one request."""

    pieces: list[tuple[float, bytes]] = field(default_factory=list)
    """Each after a pause of that many seconds. An infinite pause lasts until the next request."""
    hang_up: bool = False


class Saboteur:
    """The faults of one device."""

    def __init__(self) -> None:
        self.struck: Counter[str] = Counter()
        """How often each kind of wire fault has struck."""
        self._faults: list[Fault] = []
        self._random = random.Random(0)
        self._time = 0.0
        self._sensor_faults: list[Fault] = []

    def add(self, fault: Fault, seed: int) -> None:
        self._faults.append(fault)
        self._random.seed(f"{seed} {fault.instrument}")
        self.advance(self._time)

    def clear(self) -> None:
        self._faults, self._sensor_faults = [], []

    def advance(self, time: float) -> bool:
        """Move the clock. True if the power has been cut meanwhile, whether or not a request came to find that out."""
        cut = any(f.kind == "power" and f.chance == 1 and self._time < f.start <= time for f in self._faults)
        self._time = time
        self._sensor_faults = [fault for fault in self._faults if fault.kind in SENSOR_FAULTS and self._strikes(fault)]
        return cut

    def _strikes(self, fault: Fault) -> bool:
        return fault.holds_at(self._time) and (fault.chance == 1 or self._random.random() < fault.chance)

    def sensor_fault(self, key: str) -> str | None:
        return next((fault.kind for fault in self._sensor_faults if fault.key in (None, key)), None)

    def wire_fault(self) -> Fault | None:
        """The fault that strikes the present request."""
        fault = next((f for f in self._faults if f.kind not in SENSOR_FAULTS and self._strikes(f)), None)
        if fault is None:
            return None
        if fault.duration is None:
            self._faults.remove(fault)
        if fault.kind == RANDOM:
            fault = Fault(fault.instrument, self._random.choice(WIRE_FAULTS[:-1]))
        self.struck[fault.kind] += 1
        return fault

    def spoil(self, fault: Fault, request: bytes, reply: bytes) -> Delivery:
        if fault.kind in ("silent", "drop", "power"):
            return Delivery(hang_up=fault.kind != "silent")
        if fault.kind == "echo":
            return Delivery([(0, request + reply)])
        if not reply:
            return Delivery()
        if fault.kind == "late":
            return Delivery([(math.inf if fault.delay is None else fault.delay, reply)])
        at = self._random.randrange(1, max(len(reply), 2))
        if fault.kind == "split":
            return Delivery([(0, reply[:at]), (_PAUSE_IN_SPLIT if fault.delay is None else fault.delay, reply[at:])])
        if fault.kind == "cut":
            return Delivery([(0, reply[:at])])
        return Delivery(
            [(0, self._with_noise(reply, at) if fault.kind == "garbage" else self._with_digit_changed(reply))]
        )

    def _with_noise(self, reply: bytes, at: int) -> bytes:
        noise = self._random.randbytes(self._random.randint(4, 24))
        return self._random.choice([noise, noise + b"\r\n", noise + reply, reply[:at] + noise + reply[at:]])

    def _with_digit_changed(self, reply: bytes) -> bytes:
        """In a binary reply, one bit."""
        changed = bytearray(reply)
        digits = [index for index, byte in enumerate(reply) if reply.isascii() and chr(byte).isdigit()]
        changed[self._random.choice(digits or range(len(reply)))] ^= 1
        return bytes(changed)
