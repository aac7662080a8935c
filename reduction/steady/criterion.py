"""What the gate asks of a test for steadiness."""

from dataclasses import dataclass
from enum import Enum, auto
from typing import Protocol

from reduction.arrays import Floats


class Cause(Enum):
    """Why a channel's count is no higher."""

    NONE = auto()
    DEAD = auto()
    DRIFT = auto()
    JUMP = auto()
    NOISE = auto()
    SCATTER = auto()
    BAND = auto()
    RATIO = auto()


@dataclass(frozen=True)
class Finding:
    """One channel, as of the latest window.

    `count` is how many of the latest windows are steady. `size` is the measure of the `cause`, and `limit` the most
    that would have passed. `wait` is the time (s) until the count is full, and `time_constant` (s) that of an approach
    which is clearly slower than the settling time. Where the count is a forecast, `calm` is how many of the latest
    windows are undisturbed.
    """

    count: int
    cause: Cause = Cause.NONE
    size: float = 0.0
    limit: float = 0.0
    drift: float = float("nan")
    wait: float | None = None
    time_constant: float | None = None
    calm: int = 0


class Criterion(Protocol):
    """Follows the watched channels through unbroken windows. After a break the gate makes a new one."""

    def add(self, means: Floats, readings: Floats, tolerances: Floats) -> None:
        """Take a window: its means, its scans as rows, and the absolute tolerances. A result is NaN in every scan."""

    def assess(self) -> list[Finding]:
        """Judge each channel. This changes nothing, so it need not be asked after every window."""

    def lasting_drifts(self) -> dict[int, float]:
        """By column, each drift (over a point's length) that is significant and shows no sign of dying away."""
