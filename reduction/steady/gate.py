"""Decides, window by window, when a point is taken."""

import math
from collections import deque
from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass
from types import MappingProxyType

import numpy as np

from reduction.arrays import Floats
from reduction.steady import wording
from reduction.steady.count import Count
from reduction.steady.criterion import Cause, Criterion, Finding
from reduction.steady.drift import DriftCriterion
from reduction.steady.points import Average, average, mean_of
from reduction.steady.settings import DEFAULT_SETTLING, Averaging, GateName, Tolerance
from reduction.steady.settling import Settling
from reduction.steady.status import ChannelStatus, GateStatus, Notice, Verdict
from reduction.steady.usual import BandCriterion, RatioCriterion, ScatterCriterion
from reduction.steady.windows import Window
from reduction.units import Unit

_CRITERIA: dict[GateName, Callable[[int, Averaging, Settling], Criterion]] = {
    "drift": DriftCriterion,
    "sd": ScatterCriterion,
    "band": BandCriterion,
    "cao-rhinehart": RatioCriterion,
}
_AWAY_TOLERANCES = 2  # from the last point, for
_AWAY_WINDOWS = 3  # windows in a row, arm the gate again
_WORTH_TELLING = 5  # windows, whose loss is a disturbance
_OVERDUE = 3  # windows for which the count may stand still, before a short wait is no longer promised


@dataclass(frozen=True)
class _Judged:
    window: Window
    results: Mapping[str, float]


class Gate:
    """Takes one point on each plateau of the watched channels. It sees only the past.

    A gate that is not `wary` takes the settling time on trust: it neither learns a longer one nor flags a lasting
    drift. Sessions that were recorded by such a gate are replayed and resumed with one.
    """

    def __init__(
        self,
        names: Sequence[str],
        averaging: Averaging,
        tolerances: Mapping[str, Tolerance],
        units: Mapping[str, Unit] = MappingProxyType({}),
        *,
        wary: bool = True,
    ) -> None:
        self._names = tuple(names)
        self._columns = {name: column for column, name in enumerate(names)}
        self._averaging = averaging
        self._tolerances = dict(tolerances)
        self._units = units
        self._wary = wary
        self._settling = Settling(averaging, learns=wary)
        self._told_settling = self._settling.time
        self._last: dict[str, float] | None = None
        self._latest: deque[_Judged] = deque(maxlen=averaging.repeats)
        self._swings: dict[str, float] = {}  # two standard deviations of the last point's windows
        self._limits: dict[str, float] = {}
        self._status: GateStatus | None = None  # worked out only when asked for
        self.restart()

    def restart(self) -> None:
        """Forget the windows, after a gap or a resume. The last point is kept, so its plateau is not taken twice."""
        self._latest.clear()
        self._away: dict[str, int] = {}
        self._dead: list[str] = []
        self._told_slow: set[str] = set()
        self._begin_again()

    def judge(self, window: Window, results: Mapping[str, float] = MappingProxyType({})) -> Verdict:
        """Take the next window. `results` holds the watched values that are reduced from its means."""
        if not window.scans or (not self._tolerances and not window.enough.any()):
            counting = bool(self._latest)
            self.restart()
            return Verdict(False, None, [Notice("gap", wording.gap(window))] if counting else [])
        self._latest.append(_Judged(window, dict(results)))
        were_dead = self._dead
        levels = self._follow(self._latest[-1])
        if self._dead:
            self._away = {}
            newly = [name for name in self._dead if name not in were_dead]
            return Verdict(False, None, [Notice("dead", f"{self._reason(name)}.", name) for name in newly])
        notices = self._watch_for_a_move(levels) + self._lesson()
        if self._last is not None:
            if any(self._away.values()):
                self._fresh = self._in_point = 0
            return Verdict(self._fresh > 0, None, notices)
        before = self._count.shown
        self._recount()
        notices += self._disturbance(before) + self._slower_rig()
        count = self._count.sound
        return Verdict(count > 0, self._take() if count == self._averaging.repeats else None, notices)

    @property
    def status(self) -> GateStatus:
        """Where the gate stands, and why."""
        if self._status is None:
            self._status = self._describe()
        return self._status

    def steady_means(self, least: int = 1) -> Floats | None:
        """Each channel's mean over the steady windows so far, if there are at least so many."""
        count = self._count.sound if self._last is None else min(self._fresh + self._in_point, len(self._latest))
        return mean_of([each.window for each in self._latest][-count:]) if count >= least else None

    def rearm(self) -> None:
        """Take another point, from windows that are still to come. It changes nothing while one is being taken."""
        if self._last is not None:
            self._last, self._fresh, self._status = None, 0, None

    def capture(self) -> Average | None:
        """A forced point from the latest windows, steady or not. The gate goes on towards its own point."""
        if not self._latest:
            return None
        unsteady = [name for name, finding in self._findings().items() if finding.cause is not Cause.NONE]
        warnings = [wording.unsettled(self._reason(name)) for name in unsteady]
        if len(self._latest) < self._averaging.repeats:
            warnings.append(f"only {len(self._latest)} of {self._averaging.repeats} windows")
        return self._point(forced=True, warnings=warnings)

    def remember(self, means: Mapping[str, float]) -> None:
        """Take `means` for those of the last point, such as one of an earlier run."""
        self._last = None if self._averaging.continuous else dict(means)
        self._away, self._swings, self._status = {}, {}, None

    def recall(self, settling_time: float, point_length: float) -> None:
        """Start from the settling time (s) of an earlier run's point, if it is more than that point's default."""
        if self._settling.learns and settling_time > 1.01 * DEFAULT_SETTLING * point_length:
            self._told_settling = self._settling.time = max(self._settling.time, settling_time)
            self.restart()

    def set_tolerance(self, name: str, tolerance: Tolerance | None) -> None:
        """Judge `name` by `tolerance`, the windows in hand included. With None it is no longer watched."""
        if tolerance:
            self._tolerances[name] = tolerance
        else:
            self._tolerances.pop(name, None)
        fresh = self._fresh if self._fresh < self._unbroken else len(self._latest)
        self._away.pop(name, None)
        self._dead = []
        self._begin_again()
        for judged in self._latest:
            self._follow(judged)
        self._told_settling = self._settling.time
        self._fresh = min(self._fresh, fresh)
        if self._last is None and self._unbroken:
            self._count.sound = self._count.shown = min(self._steady_windows(), self._averaging.repeats - 1)

    def _begin_again(self) -> None:
        self._criterion = _CRITERIA[self._averaging.gate](len(self._tolerances), self._averaging, self._settling)
        self._unbroken = 0  # windows that the criterion has had
        self._fresh = 0  # those of them that may go into the next point
        self._in_point = 0  # those before them that made the last point, while the rig stays on its plateau
        self._count = Count(self._averaging.repeats)
        self._found: dict[str, Finding] | None = None
        self._status = None

    def _follow(self, judged: _Judged) -> dict[str, float]:
        """Show a window to the criterion, and give the watched values."""
        window, levels = judged.window, {}
        readings = np.full((window.scans, len(self._tolerances)), np.nan)
        for place, name in enumerate(self._tolerances):
            if (column := self._columns.get(name)) is None:
                levels[name] = float(judged.results.get(name, math.nan))
            else:
                levels[name] = float(window.mean[column]) if window.enough[column] else math.nan
                readings[:, place] = window.readings[:, column]
        # A relative tolerance of a reading of zero is zero, and only an exact constant can meet it.
        self._limits = {name: max(self._tolerances[name].at(level), 1e-30) for name, level in levels.items()}
        self._dead = [name for name, level in levels.items() if not math.isfinite(level)]
        self._found = self._status = None
        if self._dead:
            self._begin_again()
            return levels
        with np.errstate(all="ignore"):
            self._criterion.add(np.array(list(levels.values())), readings, np.array(list(self._limits.values())))
        self._unbroken += 1
        self._fresh += 1
        return levels

    def _findings(self) -> dict[str, Finding]:
        if self._found is None and self._unbroken and self._tolerances:
            with np.errstate(all="ignore"):
                self._found = dict(zip(self._tolerances, self._criterion.assess(), strict=True))
        return self._found or {name: self._dead_finding(name) for name in self._dead}

    def _dead_finding(self, name: str) -> Finding:
        if (column := self._columns.get(name)) is None:
            return Finding(0, Cause.DEAD)
        window = self._latest[-1].window
        needed = np.ceil(np.broadcast_to(window.needed, window.count.shape))
        return Finding(0, Cause.DEAD, (window.count + window.spikes)[column], needed[column])

    def _steady_windows(self) -> int:
        return min(self._fresh, self._averaging.repeats, *(finding.count for finding in self._findings().values()))

    def _recount(self) -> None:
        calm = min((max(each.calm, each.count) for each in self._findings().values()), default=self._fresh)
        self._count.follow(self._steady_windows(), calm)

    def _watch_for_a_move(self, levels: Mapping[str, float]) -> list[Notice]:
        """Arm again once a channel has stayed away from the last point, on one side of it."""
        if self._last is None:
            return []
        for name, level in levels.items():
            if math.isnan(last := self._last.get(name, math.nan)):
                self._last[name] = last = level
            # A cycle that the last point averaged over is part of its plateau, however wide.
            margin = max(_AWAY_TOLERANCES * self._limits[name], self._swings.get(name, 0.0))
            side = int(math.copysign(abs(level - last) > margin, level - last))
            run = self._away.get(name, 0)
            self._away[name] = run + side if run * side > 0 else side
            if abs(self._away[name]) >= _AWAY_WINDOWS:
                self._last, self._fresh, self._away = None, _AWAY_WINDOWS, {}
                return [Notice("rearmed", wording.moved_on(name, level - last, self._units.get(name)), name)]
        return []

    def _disturbance(self, before: int) -> list[Notice]:
        count, repeats = self._count.shown, self._averaging.repeats
        if 2 * count >= before or before < min(_WORTH_TELLING, repeats - 1) or not (channel := self.status.channel):
            return []
        now = f"falls back to {count}" if count else "restarts"
        return [
            Notice("disturbance", f"The count {now} after {before} of {repeats}: {self._reason(channel)}.", channel)
        ]

    def _lesson(self) -> list[Notice]:
        """Tell of a settling time that has just been learnt."""
        before, settling = self._told_settling, self._settling
        if settling.time == before:
            return []
        self._told_settling, name = settling.time, list(self._tolerances)[settling.column]
        return [Notice("slow", wording.learnt(name, settling.time, before), name)]

    def _slow_channels(self) -> dict[str, str]:
        return {
            name: wording.slower_rig(name, finding.time_constant, self._settling.time)
            for name, finding in self._findings().items()
            if finding.time_constant
        }

    def _slower_rig(self) -> list[Notice]:
        if self._settling.learns:
            return []
        new = {name: text for name, text in self._slow_channels().items() if name not in self._told_slow}
        self._told_slow.update(new)
        cure = "A point may lie outside its tolerance: raise the settling time."
        return [Notice("slow", f"{text}. {cure}", name) for name, text in new.items()]

    def _take(self) -> Average:
        point = self._point(forced=False, warnings=self._doubts())
        means, swings = dict(zip(self._names, point.mean.tolist(), strict=True)), {}
        for name in self._tolerances:
            levels = self._levels(name)
            means[name], swings[name] = float(np.mean(levels)), 2 * float(np.std(levels))
        self.remember(means)
        self._swings = swings
        self._fresh, self._in_point = 0, len(point.windows)
        self._count.clear()
        return point

    def _levels(self, name: str) -> list[float]:
        """A channel's or a result's value in each of the latest windows."""
        if (column := self._columns.get(name)) is None:
            return [each.results.get(name, math.nan) for each in self._latest]
        return [each.window.mean[column] for each in self._latest]

    def _doubts(self) -> list[str]:
        """The flags of channels that have passed, and may yet be far from where they settle."""
        if not self._wary or not self._tolerances:
            return list(self._slow_channels().values())  # word for word as its session stored them
        names = list(self._tolerances)
        with np.errstate(all="ignore"):
            drifts = {names[column]: drift for column, drift in self._criterion.lasting_drifts().items()}
        lasting = {
            name: wording.lasting_drift(name, drift, self._units.get(name), self._averaging)
            for name, drift in drifts.items()
        }
        return [wording.unsettled(why) for why in (lasting | self._slow_channels()).values()]

    def _point(self, *, forced: bool, warnings: Sequence[str]) -> Average:
        windows = [each.window for each in self._latest]
        return average(windows, self._names, self._settling.time, forced=forced, warnings=warnings)

    def _reason(self, name: str) -> str:
        return wording.reason(name, self._findings()[name], self._limits[name], self._units.get(name), self._averaging)

    def _describe(self) -> GateStatus:
        repeats, findings = self._averaging.repeats, self._findings()
        channels = {name: self._channel_status(name, findings.get(name)) for name in self._tolerances}
        if self._last is not None and not self._dead:
            return GateStatus("taken", repeats, repeats, wording.TAKEN, channels=channels)
        count = self._count.shown
        holding = [name for name, finding in findings.items() if finding.cause is not Cause.NONE]
        channel = min(
            holding, key=lambda name: (findings[name].count, -(findings[name].wait or math.inf)), default=None
        )
        waits = [
            (repeats - self._count.sound) * self._averaging.window,
            *(finding.wait for finding in findings.values()),
        ]
        wait = None if None in waits else max(each or 0.0 for each in waits)
        reason = self._reason(channel) if channel else None
        if not count:
            return GateStatus("settling", 0, repeats, wording.waiting(reason, wait), channel, wait, channels, reason)
        stood = self._count.stood
        if wait and stood * self._averaging.window > max(wait, _OVERDUE * self._averaging.window):
            wait = None  # the forecast has proved wrong
        held = stood > 0 or (channel is not None and not channels[channel].steady)
        message = wording.averaging(count, repeats, reason if held else None)
        return GateStatus("averaging", count, repeats, message, channel, wait, channels, reason)

    def _channel_status(self, name: str, finding: Finding | None) -> ChannelStatus:
        if finding is None:
            return ChannelStatus(math.nan, math.nan, False)
        # A display may show a relative tolerance at the mean of any of the windows in hand.
        tolerance, stated = self._limits[name], self._tolerances[name]
        least = min(tolerance, *map(stated.at, self._levels(name))) if stated.relative else tolerance
        return ChannelStatus(finding.drift, tolerance, finding.count > 0 and not abs(finding.drift) > least)
