"""When scans are due, and what time they bear."""

import math
import sys
import time
from dataclasses import dataclass

import numpy as np

from daq.pipeline.events import Kind, News
from daq.pipeline.scans import Scans, clock_texts

CLOCK_JUMP = 2.0
LEAST_GAP = 5.0


def elapsed() -> float:
    """Seconds on a clock that nobody sets, and that runs on while the computer is suspended."""
    if sys.platform == "linux":
        return time.clock_gettime(time.CLOCK_BOOTTIME)
    elif sys.platform == "darwin":  # noqa: RET505 (mypy reads only a whole chain of platforms)
        return time.clock_gettime(time.CLOCK_MONOTONIC)
    else:
        return time.perf_counter()


@dataclass(frozen=True)
class Stamp:
    """As the first three columns of `Scans`."""

    t: float
    clock: float
    offset: float

    @classmethod
    def at(cls, t: float, clock: float) -> "Stamp":
        return cls(round(t, 6), round(clock, 3), time.localtime(clock).tm_gmtoff)

    @property
    def text(self) -> str:
        return clock_texts(np.array([self.clock]), np.array([self.offset]))[0]


class Schedule:
    """Slots a whole number of periods from the first, so that lateness never adds up.

    A simulated run has a `speed`, and a virtual clock that advances one period a scan. `last` is the last scan of the
    session that is being resumed.
    """

    def __init__(self, period: float, speed: float | None, last: Scans | None) -> None:
        self.period = period
        self.overruns = 0
        self.taken = 0
        self._virtual = speed is not None
        self._pace = period / (speed or 1.0)
        self._slot = 0
        self._first_clock = time.time()
        self._first_t = 0.0
        if last is not None:
            # Only the wall clock knows how long the break was, and it may have been set back.
            pause = self._first_clock - last.clock[0]
            pause = math.ceil(pause) if pause > period else period
            self._first_t = float(last.t[0] + pause)
            if self._virtual:
                self._first_clock = float(last.clock[0] + pause)
        self._origin = math.nan

    @property
    def first(self) -> Stamp:
        return Stamp.at(self._first_t, self._first_clock)

    @property
    def real_time(self) -> bool:
        return self._pace >= self.period

    @property
    def run_time(self) -> float:
        """The time of the next scan, counted from this start."""
        return round((self.taken if self._virtual else self._slot) * self.period, 6)

    def wait(self) -> float:
        """Seconds until the next scan is due."""
        return self._origin + self._slot * self._pace - elapsed() if self.taken else 0.0

    def stamp(self) -> Stamp:
        """The time of the scan that begins now."""
        now = elapsed()
        if not self.taken:
            self._origin = now
        elif self._pace:
            self._slot = max(self._slot, math.floor((now - self._origin) / self._pace))
        if self._virtual:
            return Stamp.at(self._first_t + self.run_time, self._first_clock + self.run_time)
        return Stamp.at(self._first_t + max(round(now - self._origin, 3), self.run_time), time.time())

    def advance(self) -> bool:
        """Go to the next slot. True if the scan has overrun into it."""
        self.taken += 1
        self._slot += 1
        late = -self.wait()
        if late <= 0 or not self.real_time:
            return False
        if self._virtual and self.taken == 1:  # libraries were loading, and a virtual clock can wait for them
            self._origin += late
            return False
        self.overruns += 1
        # A scan that is a little late is better than none; slots that are long past are left out.
        self._slot += math.floor(late / self._pace + 0.5)
        return True

    def surprises(self, before: Stamp, now: Stamp) -> list[News]:
        """The events that the times of two successive scans call for."""
        step = now.t - before.t
        jump = now.clock - before.clock - step
        found = []
        if step > max(3 * self.period, LEAST_GAP):
            found.append(
                News(Kind.GAP, "warning", f"No scans for {step:.0f} s: the computer was suspended or held up.")
            )
        if abs(jump) > CLOCK_JUMP:
            message = f"The computer's clock jumped by {jump:+.0f} s. Windows follow t, which did not."
            found.append(News(Kind.CLOCK, "warning", message))
        return found
