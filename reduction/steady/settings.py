"""What a lab chooses: how long to average, which gate to use, and how near to settled is near enough."""

import math
from dataclasses import dataclass
from typing import Annotated, Literal

from pydantic import Field

from reduction.settings import Duration, Settings
from reduction.units import Measured

GateName = Literal["drift", "sd", "band", "cao-rhinehart"]
MAX_REPEATS = 5000
DEFAULT_SETTLING = 1.5  # points' lengths
_Filter = Annotated[float, Field(gt=0, lt=1)]


class Averaging(Settings):
    """The `[averaging]` table of a rig file."""

    window: Duration = Measured(20.0)
    repeats: Annotated[int, Field(ge=1, le=MAX_REPEATS, strict=True)] = 30
    min_scans: Annotated[int, Field(ge=1, strict=True)] | None = None
    settling_time: Duration | None = None
    gate: GateName = "drift"
    continuous: bool = False
    remove_spikes: bool = True
    spike_limit: Annotated[float, Field(ge=3, allow_inf_nan=False)] = 6.0
    r_critical: Annotated[float, Field(gt=1, allow_inf_nan=False)] = 2.0
    r_filters: tuple[_Filter, _Filter, _Filter] = (0.2, 0.1, 0.1)

    @property
    def point_length(self) -> float:
        return self.window * self.repeats

    @property
    def slowest(self) -> float:
        """The longest time constant (s) for which a tolerance holds: `settling_time`, or its default.

        A gate may lengthen the default by what it learns of the rig.
        """
        return float(self.settling_time or DEFAULT_SETTLING * self.point_length)


@dataclass(frozen=True)
class Tolerance:
    """How far a point's mean may lie from where the channel settles: in SI, or as a fraction if `relative`."""

    value: float
    relative: bool = False

    def __post_init__(self) -> None:
        if not 0 < self.value < math.inf:
            raise ValueError("a tolerance must be above zero")

    def at(self, level: float) -> float:
        """The absolute tolerance of a channel that reads `level`."""
        return self.value * abs(level) if self.relative else self.value
