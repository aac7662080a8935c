"""The shapes of the API's answers, beyond those of `daq.live.status`."""

import base64
import math
from collections.abc import Sequence
from dataclasses import asdict

from pydantic import BaseModel, Field

from daq.errors import InputError
from daq.live.monitor import Monitor
from daq.pipeline.events import Event, Level

MAX_HISTORY_CELLS = 200_000


class Problem(BaseModel):
    detail: str


class EventAnswer(BaseModel):
    number: int | None = Field(description="Counts up through the session; ask for those `after` the last one seen")
    scan: int
    t: float
    time: str
    kind: str
    level: Level
    name: str
    message: str

    @classmethod
    def of(cls, number: int | None, event: Event) -> "EventAnswer":
        return cls(number=number, **asdict(event))


class Series(BaseModel):
    unit: str
    low: list[float | None]
    high: list[float | None]


class HistoryAnswer(BaseModel):
    """The least and greatest value near each time, equal where nothing was thinned. Null is a gap."""

    t: list[float]
    series: dict[str, Series]
    steady: list[tuple[float, float]] = Field(description="The spans of t whose windows the gate accepted")

    @classmethod
    def of(
        cls, monitor: Monitor, names: Sequence[str], since: float = -math.inf, until: float = math.inf, most: int = 1000
    ) -> "HistoryAnswer":
        """With no `names`, all channels and results."""
        units = monitor.snapshot.rig.model.units
        names = list(dict.fromkeys(names or units))
        if unknown := [name for name in names if name not in units]:
            raise InputError(f"{unknown[0]} is not a channel or a result. /channels lists them.")
        envelope = monitor.history(names, since, until, min(most, max(MAX_HISTORY_CELLS // len(names), 1)))
        # pydantic writes NaN as null.
        series = {
            name: Series.model_construct(unit=units[name].text, low=low, high=high)
            for name, low, high in zip(names, envelope.low.T.tolist(), envelope.high.T.tolist(), strict=True)
        }
        steady = [span for span in monitor.steady_spans() if span[1] > since - _lag(monitor) and span[0] <= until]
        return cls(t=envelope.t.tolist(), series=series, steady=steady)


def _lag(monitor: Monitor) -> float:
    """A window is judged when the scan after it arrives, so a client that follows the run hears of it that late."""
    rig = monitor.snapshot.rig
    return rig.averaging.window + rig.scan_period


class RigAnswer(BaseModel):
    """The rig file of the run."""

    origin: str
    text: str
    files: dict[str, str] = Field(description="The files that it refers to, in base64")

    @classmethod
    def of(cls, monitor: Monitor) -> "RigAnswer":
        rig = monitor.snapshot.rig
        # A webhook's address is often its password.
        text = rig.text.replace(rig.webhook, "https://webhook.invalid/") if rig.webhook else rig.text
        files = {name: base64.b64encode(content).decode("ascii") for name, content in rig.files.items()}
        return cls(origin=rig.origin, text=text, files=files)
