"""What comes out of the pipeline."""

from collections.abc import Set
from dataclasses import dataclass, field
from functools import cached_property

from daq.pipeline.events import Event
from daq.pipeline.point import Point
from daq.pipeline.scans import Scans
from reduction.arrays import Bools, Floats
from reduction.model import Model
from reduction.sections.base import Results
from reduction.steady import Window

Quality = dict[str, dict[str, Bools]]
"""For each channel, the scans for which each reason is raised."""


@dataclass(frozen=True)
class ScanValues:
    """A block of scans, calibrated. Values are SI."""

    scans: Scans
    channels: dict[str, Floats]
    quality: Quality
    model: Model
    excluded: Set[str]

    @cached_property
    def results(self) -> Results:
        """Each scan reduced on its own. No point depends on this, so it is worked out only for those who ask."""
        return self.model.reduce(self.channels, excluded=self.excluded)

    def __getitem__(self, name: str) -> Floats:
        return self.results.values[name] if name in self.model.results else self.channels[name]


@dataclass(frozen=True)
class Windows:
    """The windows that a block of scans closed, with one item in each list and array for each of them."""

    windows: list[Window]
    start: list[str]
    end: list[str]
    means: dict[str, Floats]
    results: Results
    flags: list[list[str]]
    """What was wrong with channels during the window."""
    steady: list[bool] = field(default_factory=list)


@dataclass(frozen=True)
class Balance:
    """A heat balance as a fraction. While the rig settles its metal stores heat, and the balance is provisional."""

    value: float
    status: str
    provisional: bool


@dataclass
class Step:
    scans: ScanValues | None = None
    windows: Windows | None = None
    points: list[Point] = field(default_factory=list)
    events: list[Event] = field(default_factory=list)
