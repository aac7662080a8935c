"""The limits of a rig file's `[alarms]`, judged on every scan."""

from collections.abc import Callable, Iterator, Sequence

import numpy as np

from daq.pipeline.events import Event, Kind, News
from daq.pipeline.scans import Scans, clock_texts
from daq.pipeline.step import ScanValues
from daq.rig import Alarm, Rig
from reduction.arrays import Bools, Floats
from reduction.spelling import listed
from reduction.units import Unit

Announce = Callable[[list[Event]], None]

VALUES_TO_RECOVER = 3
"""So many values in a row end the alarm of a missing one. A loose contact then gives one alarm, and not hundreds."""


class _Limit:
    """The limits of one channel or result. A missing value is an alarm of its own, and ends no other."""

    def __init__(self, name: str, alarm: Alarm, unit: Unit) -> None:
        self.name = name
        self.active: dict[str, str] = {}
        """The words of each alarm that stands: "above", "below" and "missing"."""
        self._alarm = alarm
        self._unit = unit
        self._values_in_a_row = VALUES_TO_RECOVER

    def judge(self, scans: Scans, value: Floats, why_missing: Callable[[int], str]) -> list[Event]:
        alarm = self._alarm
        news = list(self._missing(value, why_missing))
        if alarm.high is not None:
            news += self._beyond("above", alarm.high, value, value > alarm.high, value <= alarm.high - alarm.hysteresis)
        if alarm.low is not None:
            news += self._beyond("below", alarm.low, value, value < alarm.low, value >= alarm.low + alarm.hysteresis)
        return [
            each.at(scans.first + row, float(scans.t[row]), clock_texts(scans.clock[[row]], scans.offset[[row]])[0])
            for row, each in news
        ]

    def _turns(self, side: str, outside: Bools, inside: Bools) -> list[int]:
        """The rows at which an alarm begins or ends. One that is neither outside nor inside changes nothing."""
        decided = np.flatnonzero(outside | inside)
        states = outside[decided]
        return decided[states != np.concatenate(([side in self.active], states[:-1]))].tolist()

    def _beyond(
        self, side: str, limit: float, value: Floats, outside: Bools, inside: Bools
    ) -> Iterator[tuple[int, News]]:
        name, unit = self.name, self._unit
        for row in self._turns(side, outside, inside):
            reads, bound = (f"{unit.from_si(each):.5g} {unit.text}".strip() for each in (value[row], limit))
            if outside[row]:
                self.active[side] = f"{name} is {side} its limit of {bound}"
                yield row, News(Kind.ALARM, "alarm", f"{self.active[side]}: {reads}.", name)
            else:
                del self.active[side]
                yield row, News(Kind.ALARM_CLEARED, "info", f"{name} is no longer {side} {bound}: {reads}.", name)

    def _missing(self, value: Floats, why: Callable[[int], str]) -> Iterator[tuple[int, News]]:
        name, missing = self.name, np.isnan(value)
        if "missing" not in self.active and not missing.any():
            return
        rows = np.arange(len(value))
        in_a_row = rows - np.maximum.accumulate(np.where(missing, rows, -1 - self._values_in_a_row))
        self._values_in_a_row = int(in_a_row[-1])
        for row in self._turns("missing", missing, in_a_row >= VALUES_TO_RECOVER):
            if missing[row]:
                reason = f" ({words})" if (words := why(row)) else ""
                self.active["missing"] = f"{name} has no value{reason}, so its limit cannot be judged"
                yield row, News(Kind.ALARM, "alarm", f"{self.active['missing']}.", name)
            else:
                del self.active["missing"]
                yield row, News(Kind.ALARM_CLEARED, "info", f"{name} has a value again, and its limit is judged.", name)


class Limits:
    """Whatever fails, each limit is either judged or announced as one that cannot be."""

    def __init__(self, rig: Rig) -> None:
        limits = [_Limit(name, alarm, rig.model.units[name]) for name, alarm in rig.alarms.items()]
        self._on_channels = [each for each in limits if each.name in rig.channels]
        self._on_results = [each for each in limits if each.name not in rig.channels]

    @property
    def active(self) -> list[str]:
        """The alarms that stand. Limits that are passed come first, since a view may have room for only a few."""
        limits = (*self._on_channels, *self._on_results)
        return [each.active[side] for side in ("above", "below", "missing") for each in limits if side in each.active]

    def judge(self, scans: Scans, calibrate: Callable[[], ScanValues], announce: Announce) -> ScanValues:
        """Return the calibrated scans. The channels' alarms are announced before the section is asked for anything."""
        unjudged = [*self._on_channels, *self._on_results]
        try:
            values = calibrate()
            announce(_events(self._on_channels, values, values.channels))
            unjudged = self._on_results
            if self._on_results:
                announce(_events(self._on_results, values, values.results.values))
        except Exception:
            nothing = np.full(len(scans), np.nan)
            announce([event for each in unjudged for event in each.judge(scans, nothing, lambda _: "reduction failed")])
            raise
        return values


def _events(limits: Sequence[_Limit], values: ScanValues, by_name: dict[str, Floats]) -> list[Event]:
    def why(name: str) -> Callable[[int], str]:
        reasons = values.quality.get(name, {}) if by_name is values.channels else values.results.flags
        return lambda row: listed(sorted(reason for reason, where in reasons.items() if where[row]))

    return [event for each in limits for event in each.judge(values.scans, by_name[each.name], why(each.name))]
