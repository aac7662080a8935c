"""What happens during a run, besides its scans."""

import enum
from dataclasses import dataclass
from typing import Literal, NamedTuple

Level = Literal["info", "warning", "alarm"]


class Kind(enum.StrEnum):
    """The kinds of event. Sessions store these words and scripts wait for them, so none is ever changed."""

    # Actions
    START = "start"
    CLOSE = "close"
    NOTE = "note"
    LABEL = "label"
    SET = "set"
    CAPTURE = "capture"
    REPEAT = "repeat"
    REJECT = "reject"
    EXCLUDE = "exclude"
    INCLUDE = "include"
    TOLERANCE = "tolerance"
    # The gate
    POINT = "point"
    DISTURBANCE = "disturbance"
    GAP = "gap"
    DEAD = "dead"
    REARMED = "rearmed"
    SLOW = "slow"
    # Readings
    ALARM = "alarm"
    ALARM_CLEARED = "alarm cleared"
    BALANCE_FAILED = "balance failed"
    BALANCE_RESTORED = "balance restored"
    CHANNEL_FAULT = "channel fault"
    CHANNEL_RESTORED = "channel restored"
    DOUBT = "doubt"
    DOUBT_CLEARED = "doubt cleared"
    # Instruments
    INSTRUMENT_LOST = "instrument lost"
    INSTRUMENT_REGAINED = "instrument regained"
    INSTRUMENT_NOTICE = "instrument notice"
    # The computer
    WARNING = "warning"
    CLOCK = "clock"
    OVERRUN = "overrun"
    REDUCTION_FAILED = "reduction failed"
    REDUCTION_RESTORED = "reduction restored"
    DISK_LOW = "disk low"
    DISK_FULL = "disk full"
    DISK_SLOW = "disk slow"
    SESSION_LOCKED = "session locked"
    SCANS_LOST = "scans lost"
    DISK_RESTORED = "disk restored"
    RUN_FAILED = "run failed"


OPERATORS = frozenset(
    {
        Kind.NOTE, Kind.LABEL, Kind.SET, Kind.CAPTURE, Kind.REPEAT, Kind.REJECT, Kind.EXCLUDE, Kind.INCLUDE,
        Kind.TOLERANCE,
    }
)  # fmt: skip
"""The events that tell what the operator did."""

ALL_CLEAR = frozenset(
    {Kind.ALARM_CLEARED, Kind.BALANCE_RESTORED, Kind.INSTRUMENT_REGAINED, Kind.DISK_RESTORED, Kind.REDUCTION_RESTORED}
)
"""The events that end an alarm."""


class News(NamedTuple):
    """An event that has yet to be given its time."""

    kind: Kind
    level: Level
    message: str
    name: str = ""

    def at(self, scan: int, t: float, time: str, *, observed: bool = False) -> "Event":
        return Event(scan, t, time, self.kind.value, self.level, self.message, self.name, observed)


@dataclass(frozen=True)
class Event:
    """Something that happened at a scan. `name` is the channel or the instrument that it concerns, if any."""

    scan: int
    t: float
    time: str
    kind: str
    """A `Kind`, unless a later heatrig recorded it."""
    level: Level
    message: str
    name: str = ""
    observed: bool = False
    """It was seen at the rig, like a lost instrument, and a replay could not work it out from the scans."""

    @property
    def news(self) -> News:
        return News(Kind(self.kind), self.level, self.message, self.name)
