"""Scans as they are stored: what each instrument said, when, and why a reading is missing."""

from dataclasses import dataclass
from typing import Literal

import numpy as np
from numpy.typing import NDArray

from daq.tables.clock import iso_times
from reduction.arrays import Floats

# A reading's code is its place in this list. Sessions hold the codes, so the list only ever grows at its end.
FAULTS = ("", "timeout", "garbled", "disconnected", "overload", "open sensor", "no data", "device error")
CLOCK_COLUMNS = 3


@dataclass(frozen=True)
class RawColumn:
    """One column of the stored readings.

    A "raw" column is an instrument's input `source`, and bears its channel's name. A "logged" one is a column of a
    replayed log, under the log's own name. A "truth" is a simulated plant's own value. `declared` means that the unit
    is only the rig file's word, which a later rig file may correct.
    """

    name: str
    unit: str
    kind: Literal["raw", "logged", "truth"] = "raw"
    source: str = ""
    declared: bool = False


@dataclass(frozen=True)
class Scans:
    """A block of consecutive scans, the first of which has the number `first`.

    Each row of `rows` is `t`, `clock` and `offset`, then the readings. `faults` has the readings' shape.
    """

    first: int
    rows: Floats
    faults: NDArray[np.uint8] | None = None

    def __len__(self) -> int:
        return len(self.rows)

    def part(self, start: int, stop: int) -> "Scans":
        """The scans from place `start` up to `stop` in this block."""
        return Scans(
            self.first + start, self.rows[start:stop], None if self.faults is None else self.faults[start:stop]
        )

    @property
    def end(self) -> int:
        """The number of the scan after the last."""
        return self.first + len(self.rows)

    @property
    def t(self) -> Floats:
        """Seconds from the session's first scan. Unlike the clock, it never steps back."""
        return self.rows[:, 0]

    @property
    def clock(self) -> Floats:
        """Seconds since 1970: in UTC where there is an offset, else as the source wrote them. NaN with no date."""
        return self.rows[:, 1]

    @property
    def offset(self) -> Floats:
        """Seconds by which local time was ahead of UTC, or NaN where the source does not say."""
        return self.rows[:, 2]

    @property
    def readings(self) -> Floats:
        return self.rows[:, CLOCK_COLUMNS:]


def join(blocks: list[Scans]) -> Scans:
    """Blocks that follow each other, as one."""
    if len(blocks) == 1:
        return blocks[0]
    faults = None
    if any(block.faults is not None for block in blocks):
        faults = np.concatenate(
            [np.zeros(block.readings.shape, np.uint8) if block.faults is None else block.faults for block in blocks]
        )
    return Scans(blocks[0].first, np.concatenate([block.rows for block in blocks]), faults)


def clock_texts(clock: Floats, offset: Floats) -> list[str]:
    """The `time` cells for these values of `Scans.clock` and `Scans.offset`."""
    dated = np.isfinite(clock)
    times = np.round(np.where(dated, clock, 0.0) * 1e6).astype(np.int64).astype("datetime64[us]")
    return iso_times(np.where(dated, times, np.datetime64("NaT", "us")), offset)
