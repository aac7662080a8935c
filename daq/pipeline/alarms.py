"""Conditions that become an event when they begin and when they end, and not in between."""

from collections.abc import Iterator, Mapping

import numpy as np

from daq.pipeline.events import Event, Kind, News
from daq.pipeline.ledger import Mark
from daq.pipeline.scans import clock_texts
from daq.pipeline.step import Balance, ScanValues
from daq.rig.rig import Alarm
from reduction.arrays import Bools
from reduction.balance import HeatBalance

# Acquisition reports these once for the instrument, and the operator knows of the last two.
_TOLD_ELSEWHERE = frozenset({"timeout", "garbled", "disconnected", "excluded", "not entered"})
_BALANCE_HYSTERESIS = 0.005


class LimitAlarms:
    """The `[alarms]` of a rig file, judged on every scan. A missing value neither raises an alarm nor ends one."""

    def __init__(self, alarms: Mapping[str, Alarm]) -> None:
        self._alarms = alarms
        self.active: dict[tuple[str, str], str] = {}

    def check(self, values: ScanValues) -> list[Event]:
        events: list[Event] = []
        for name, alarm in self._alarms.items():
            value = values[name]
            if alarm.high is not None:
                inside = value <= alarm.high - alarm.hysteresis
                events += self._turns(values, (name, "above"), alarm.high, value > alarm.high, inside)
            if alarm.low is not None:
                inside = value >= alarm.low + alarm.hysteresis
                events += self._turns(values, (name, "below"), alarm.low, value < alarm.low, inside)
        return events

    def _turns(
        self, values: ScanValues, key: tuple[str, str], limit: float, outside: Bools, inside: Bools
    ) -> Iterator[Event]:
        name, side = key
        scans, unit = values.scans, values.model.units[name]
        decided = np.flatnonzero(outside | inside)
        states = outside[decided]
        for row in decided[states != np.concatenate(([key in self.active], states[:-1]))].tolist():
            reads, bound = (f"{unit.from_si(x):.5g} {unit.text}".strip() for x in (values[name][row], limit))
            at = (scans.first + row, float(scans.t[row]), clock_texts(*scans.rows[row : row + 1, 1:3].T)[0])
            if outside[row]:
                self.active[key] = f"{name} is {side} its limit of {bound}"
                yield News(Kind.ALARM, "alarm", f"{self.active[key]}: {reads}.", name).at(*at)
            else:
                del self.active[key]
                yield News(Kind.ALARM_CLEARED, "info", f"{name} is no longer {side} {bound}: {reads}.", name).at(*at)


class BalanceAlarm:
    """Announces a failed balance of the steady windows. A provisional one changes nothing."""

    def __init__(self, limits: HeatBalance) -> None:
        self._limit = limits.limit
        self.raised = False

    def check(self, balance: Balance) -> Iterator[News]:
        if balance.provisional:
            return
        figure = f"{100 * balance.value:+.1f} % (limit {100 * self._limit:g} %)"
        if balance.status == "failed" and not self.raised:
            self.raised = True
            yield News(Kind.BALANCE_FAILED, "alarm", f"The heat balance fails: {figure}.", "heat_balance")
        elif self.raised and abs(balance.value) <= max(self._limit - _BALANCE_HYSTERESIS, self._limit / 2):
            self.raised = False
            yield News(Kind.BALANCE_RESTORED, "info", f"The heat balance holds again: {figure}.", "heat_balance")


class ChannelFaults:
    """Reports a channel's trouble at the first window that has it, and its end at the first that has not."""

    def __init__(self) -> None:
        self._present: list[Mark] = []

    def check(self, marks: list[Mark]) -> Iterator[News]:
        marks = [mark for mark in marks if mark[1] not in _TOLD_ELSEWHERE]
        before, self._present = self._present, marks
        for channel, reason in marks:
            if (channel, reason) not in before:
                yield News(Kind.CHANNEL_FAULT, "warning", f"{channel}: {reason}.", channel)
        for channel, reason in before:
            if (channel, reason) not in marks:
                yield News(Kind.CHANNEL_RESTORED, "info", f"{channel}: no longer {reason}.", channel)
