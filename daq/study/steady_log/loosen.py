"""Finds the tolerances at which a log with no point would have given one."""

import math
from collections.abc import Callable, Iterator, Mapping
from dataclasses import dataclass

from daq.tables.logs import Log
from reduction.steady import UNSETTLED, Average, Averaging, Gate, Tolerance, Window, Windower

DECADES = 3
"""By which a tolerance is widened at most."""
_ROUND = (1, 1.2, 1.5, 2, 2.5, 3, 3.5, 4, 5, 6, 7, 8)
_PATIENCE = 10_000  # windows to judge, after which no further column is narrowed
_OPENING = 100  # windows that cost as much as beginning to read the log


@dataclass(frozen=True)
class Loosened:
    """Tolerances with which the gate has been seen to take a point. Only those that had to change are listed."""

    tolerances: Mapping[str, Tolerance]
    unsettled: bool


def loosen(
    log: Log, averaging: Averaging, tolerances: Mapping[str, Tolerance], show: Callable[[float], None]
) -> Loosened | None:
    """Round tolerances that give a point, one step above some that do not. None if `DECADES` more do not help.

    A tolerance also decides what is a spike and a jump, so no formula gives this. The log is searched again instead:
    with all the tolerances widened alike, and then with each narrowed as far as it will go.
    """
    trials = _Trials(log, averaging, tolerances, show)
    if not trials.passes(dict.fromkeys(tolerances, DECADES * len(_ROUND))):
        return None
    trials.narrow(list(tolerances))
    for name in tolerances if len(tolerances) > 1 else ():
        if trials.effort < _PATIENCE and not trials.passes(trials.steps | {name: 0}):
            trials.narrow([name])
    changed = {name: _rounder(tolerances[name], steps) for name, steps in trials.steps.items() if steps}
    return Loosened(changed, trials.unsettled)


class _Trials:
    """Searches a log again and again. `steps` holds by how many round numbers the last success widened each column."""

    def __init__(
        self, log: Log, averaging: Averaging, tolerances: Mapping[str, Tolerance], show: Callable[[float], None]
    ) -> None:
        self._log, self._averaging, self._tolerances, self._show = log, averaging, tolerances, show
        self.steps: dict[str, int] = {}
        self.unsettled = False
        self.effort = 0

    def narrow(self, names: list[str]) -> None:
        """Bisect the steps that these columns share, knowing that none at all is too few."""
        fails = 0
        while (passes := self.steps[names[0]]) - fails > 1:
            middle = (fails + passes) // 2
            if not self.passes(self.steps | dict.fromkeys(names, middle)):
                fails = middle

    def passes(self, steps: dict[str, int]) -> bool:
        point = self._first_point({name: _rounder(each, steps[name]) for name, each in self._tolerances.items()})
        if point:
            self.steps, self.unsettled = steps, any(flag.startswith(UNSETTLED) for flag in point.warnings)
        return point is not None

    def _first_point(self, tolerances: Mapping[str, Tolerance]) -> Average | None:
        gate = Gate(list(tolerances), self._averaging, tolerances)
        self.effort += _OPENING
        for window in self._windows(tolerances):
            self.effort += 1
            if point := gate.judge(window).point:
                return point
        return None

    def _windows(self, tolerances: Mapping[str, Tolerance]) -> Iterator[Window]:
        watched = [[column.name for column in self._log.columns].index(name) for name in tolerances]
        windower = Windower(list(tolerances), self._averaging, None, tolerances)
        for block in self._log.blocks():
            yield from windower.feed(block.t, block.values[:, watched])
            self._show(self._log.fraction)
        yield from windower.finish()


def _rounder(tolerance: Tolerance, steps: int) -> Tolerance:
    """The round number so many steps above a tolerance."""
    first = math.floor(math.log10(tolerance.value))
    ladder = [float(f"{each}e{power}") for power in range(first, first + DECADES + 2) for each in _ROUND]
    above = [value for value in ladder if value > tolerance.value * (1 + 1e-9)]
    return Tolerance([tolerance.value, *above][steps], tolerance.relative)
