"""What the gate tells those who wait for it."""

from collections.abc import Mapping
from dataclasses import dataclass, field
from typing import Literal

from reduction.steady.points import Average


@dataclass(frozen=True)
class Notice:
    """Something that happened once, and is worth a line in the record."""

    kind: Literal["disturbance", "gap", "dead", "rearmed", "slow"]
    message: str
    channel: str | None = None


@dataclass(frozen=True)
class Verdict:
    """What one window brought. It is `steady` if it counts towards a point, or stays on the plateau of the last."""

    steady: bool
    point: Average | None = None
    notices: list[Notice] = field(default_factory=list)


@dataclass(frozen=True)
class ChannelStatus:
    """`drift` is the change over a point's length. It and `tolerance` are SI differences, and NaN while unknown.

    A channel is never `steady` while its drift is beyond its tolerance, though its latest windows may already count.
    """

    drift: float
    tolerance: float
    steady: bool


@dataclass(frozen=True)
class GateStatus:
    """`channel` holds the point back, for the `reason` given. `wait` is the rough time (s) to the point, if known."""

    state: Literal["settling", "averaging", "taken"]
    count: int
    repeats: int
    message: str
    channel: str | None = None
    wait: float | None = None
    channels: Mapping[str, ChannelStatus] = field(default_factory=dict)
    reason: str | None = None
