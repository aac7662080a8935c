"""Conditions of the windows that become an event when they begin and when they end, and not in between."""

from collections.abc import Iterator

from daq.pipeline.events import Kind, News
from daq.pipeline.ledger import Mark
from daq.pipeline.step import Balance
from reduction.balance import HeatBalance

# Acquisition reports these once for the instrument, and the operator knows of the last two.
_TOLD_ELSEWHERE = frozenset({"timeout", "garbled", "disconnected", "excluded", "not entered"})
_BALANCE_HYSTERESIS = 0.005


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
