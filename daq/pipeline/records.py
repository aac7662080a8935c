"""What a run leaves behind besides its scans: points and events."""

from collections.abc import Iterable
from dataclasses import dataclass
from typing import Any, Literal

from daq.pipeline.actions import Reject

Cell = float | int | str | None
Level = Literal["info", "warning", "alarm"]
News = tuple[str, Level, str, str]
"""An event that has yet to be given its time: kind, level, message and name."""


@dataclass(frozen=True)
class Event:
    """Something that happened at a scan. `name` is the channel or the instrument that it concerns, if any."""

    scan: int
    t: float
    time: str
    kind: str
    level: Level
    message: str
    name: str = ""
    observed: bool = False
    """It was seen at the rig, like a lost instrument, and a replay could not work it out from the scans."""


@dataclass(frozen=True)
class Point:
    """A point as it was reported: `row` is its line of the table, by header, and `means` are in SI."""

    number: int
    last_scan: int
    t_start: float
    t_end: float
    row: dict[str, Any]
    means: dict[str, float | None]

    def table_row(self, session: str, rejections: Iterable[Reject]) -> dict[str, Cell]:
        """The row with the two cells that can change after the point is taken."""
        reasons = [span.reason for span in rejections if span.t_start < self.t_end and self.t_start < span.t_end]
        return self.row | {"rejected": "; ".join(dict.fromkeys(reasons)), "session": session}
