"""The pipeline's work between one start of acquisition and the next."""

from collections import deque
from collections.abc import Iterable
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from daq.pipeline.actions import Start
from daq.pipeline.alarms import BalanceAlarm, ChannelFaults
from daq.pipeline.channels import Calibrator
from daq.pipeline.events import Kind, News
from daq.pipeline.ledger import Ledger
from daq.pipeline.limits import Announce, Limits
from daq.pipeline.operator import OperatorSettings
from daq.pipeline.point import Point
from daq.pipeline.reporting import Reporter, Taken, point_news
from daq.pipeline.scans import Scans
from daq.pipeline.scrutiny import Look, Scrutiny
from daq.pipeline.step import Balance, ScanValues, Step, Windows
from daq.rig import Rig
from daq.rig.columns import Binding
from reduction import steady
from reduction.arrays import Floats
from reduction.diagnosis import Examination
from reduction.units import parse_unit

# The first few steady windows may yet prove to be the tail of the approach, and one noisy flow reading sways them.
WINDOWS_FOR_A_BALANCE = 5


@dataclass
class Tally:
    """What one segment hands to the next: how many points there are, and the last that the gate took by itself."""

    points: int = 0
    plateau: Point | None = None

    def add(self, point: Point) -> None:
        self.points = point.number
        self.plateau = self.plateau if point.forced else point


class _Passed(NamedTuple):
    """A window that a point may yet be made of."""

    t_start: float
    start: str
    end: str
    flags: list[str]


class Segment:
    """Calibrates, cuts windows, gates them and makes points, with one rig and no break in the scans."""

    def __init__(self, rig: Rig, start: Start, binding: Binding, operator: OperatorSettings, tally: Tally) -> None:
        self.rig = rig
        self._tally = tally
        self.excluded = frozenset(operator.excluded(rig))
        self.tolerances = operator.tolerances(rig)
        self.balance: Balance | None = None
        self.means: dict[str, float] = {}
        """Channels and results of the steady windows so far or, while the rig settles, of the last window."""
        self.limits = Limits(rig)
        self.balance_alarm = BalanceAlarm(rig.heat_balance) if rig.heat_balance else None
        self.scrutiny = Scrutiny(rig)
        self._start = start
        self._operator = operator
        self._truth = {
            each.name: (i, parse_unit(each.unit)) for i, each in enumerate(start.columns) if each.kind == "truth"
        }
        self._names = [*rig.model.channels, *self._truth]
        self._calibrator = Calibrator(rig, binding)
        self._channel_faults = ChannelFaults()
        self._passed: deque[_Passed] = deque(maxlen=rig.averaging.repeats)
        self.gate = steady.Gate(self._names, rig.averaging, self.tolerances, rig.model.units, wary=start.wary_gate)
        if plateau := tally.plateau:
            self.gate.recall(plateau.row["settling_time [s]"], plateau.t_end - plateau.t_start)
            if operator.last_repeat <= plateau.last_scan + 1:
                self.gate.remember({name: mean for name, mean in plateau.means.items() if mean is not None})
        self._next_scan: int | None = None
        self._first_usable_scan = 0
        self._lay_windows()

    def watch(self, scans: Scans, announce: Announce) -> ScanValues:
        """Calibrate the scans and judge their limits, and nothing more."""
        return self.limits.judge(
            scans, lambda: self._calibrator.calibrate(scans, self._operator.manual, self.excluded), announce
        )

    def feed(self, scans: Scans, announce: Announce) -> Step:
        # Should anything below fail, the next block finds a break and the windows are laid anew.
        expected, self._next_scan = self._next_scan, None
        values = self.watch(scans, announce)
        if scans.first != expected:
            self.gate.restart()
            self._lay_windows()
        self._ledger.add(values)
        columns = [values.channels[name] for name in self.rig.model.channels]
        columns += [unit.to_si(scans.readings[:, index]) for index, unit in self._truth.values()]
        step = self._judge(self._windower.feed(scans.t, np.array(columns).T, scans.first))
        step.scans = values
        self._next_scan = scans.end
        return step

    def finish(self) -> Step:
        return self._judge(self._windower.finish())

    def capture(self) -> Point | None:
        average = self.gate.capture()
        if average is None:
            return None
        ((examination, _),) = self.scrutiny.examine([Look(average.windows, is_point=True, forced=True)], self.excluded)
        return self._report([self._take(average)._replace(examination=examination)])[0]

    @property
    def has_window(self) -> bool:
        return bool(self._passed)

    def follow_settings(self, scan: int) -> None:
        """Take up an exclusion or a tolerance that has changed before this scan."""
        was_excluded, self.excluded = self.excluded, frozenset(self._operator.excluded(self.rig))
        if changed := was_excluded ^ self.excluded:
            self.scrutiny.look_again()
        if any(each.source == "derived" and changed.intersection(each.needs) for each in self.rig.channels.values()):
            # Formulas are worked out scan by scan, so the windows in hand still have the dead sensor in them.
            self.gate.restart()
            self._passed.clear()
            self._first_usable_scan = scan
        before, self.tolerances = self.tolerances, self._operator.tolerances(self.rig)
        for name in before | self.tolerances:
            if before.get(name) != self.tolerances.get(name):
                self.gate.set_tolerance(name, self.tolerances.get(name))

    def _lay_windows(self) -> None:
        self._windower = steady.Windower(self._names, self.rig.averaging, self._start.scan_period, self.tolerances)
        self._ledger = Ledger()

    def _by_name(self, means: Iterable[Floats]) -> dict[str, Floats]:
        return dict(zip(self._names, np.ascontiguousarray(np.array(list(means)).T), strict=True))

    def _judge(self, closed: list[steady.Window]) -> Step:
        if not closed:
            return Step()
        model = self.rig.model
        start, end, marks = self._ledger.settle(closed)
        means = self._by_name(window.mean for window in closed)
        flags = [[f"{channel}: {reason}" for channel, reason in each] for each in marks]
        windows = Windows(closed, start, end, means, model.reduce(means, excluded=self.excluded), flags)
        watched = {name: windows.results.values[name] for name in self.tolerances if name not in means}
        headline = [(means | windows.results.values)[name] for name in self.rig.headline]
        whole = np.isfinite(sum(headline, np.zeros(len(closed))))
        step = Step(windows=windows)
        news: list[list[News]] = []
        so_far: list[Floats | None] = []
        taken: dict[int, Taken] = {}
        looks: list[tuple[int, Look]] = []
        enough = min(WINDOWS_FOR_A_BALANCE, self.rig.averaging.repeats)
        for i, window in enumerate(closed):
            verdict = steady.Verdict(False)
            if window.first_scan >= self._first_usable_scan:
                self._passed.append(_Passed(window.t_start, start[i], end[i], flags[i]))
                verdict = self.gate.judge(window, {name: float(values[i]) for name, values in watched.items()})
            windows.steady.append(verdict.steady)
            so_far.append(self.gate.steady_means(enough) if verdict.steady else None)
            news.append(list(self._channel_faults.check(marks[i])) if window.scans else [])
            news[i] += [_notice(notice) for notice in verdict.notices]
            if look := self.scrutiny.due(window, steady=so_far[-1] is not None, whole=bool(whole[i])):
                looks.append((i, look))
            if verdict.point:
                taken[i] = self._take(verdict.point)
                looks.append((i, Look(verdict.point.windows, is_point=True)))
        examined = self.scrutiny.examine([look for _, look in looks], self.excluded)
        for (i, look), (examination, doubts) in zip(looks, examined, strict=True):
            news[i] += doubts
            if look.is_point:
                taken[i] = taken[i]._replace(examination=examination)
        if so_far[-1] is None:
            self.scrutiny.look_again()
        step.points = self._report(list(taken.values()))
        for i, point in zip(taken, step.points, strict=True):
            news[i].append(point_news(point, self.rig))
        for i, balance in enumerate(self._balances(closed, so_far)):
            if self.balance_alarm:
                news[i][:0] = self.balance_alarm.check(balance)
        for window, time, items in zip(closed, end, news, strict=True):
            step.events += [item.at(window.last_scan, window.t_end, time) for item in items]
        return step

    def _balances(self, closed: list[steady.Window], so_far: list[Floats | None]) -> list[Balance]:
        """The balance to announce after each window: that of the steady windows so far, or else its own."""
        model = self.rig.model
        means = self._by_name(w.mean if each is None else each for w, each in zip(closed, so_far, strict=True))
        results = model.reduce(means, excluded=self.excluded)
        self.means = {name: float(values[-1]) for name, values in (means | results.values).items()}
        if not model.has_balance:
            return []
        figures = zip(results.values["heat_balance"].tolist(), model.balance_status(results), so_far, strict=True)
        balances = [Balance(value, str(status), each is None) for value, status, each in figures]
        self.balance = balances[-1]
        return balances

    def _take(self, average: steady.Average) -> Taken:
        passed = [each for each in self._passed if average.t_start <= each.t_start < average.t_end]
        flags = [flag for each in passed for flag in each.flags]
        return Taken(average, passed[0].start, passed[-1].end, flags, Examination())

    def _report(self, taken: list[Taken]) -> list[Point]:
        if not taken:
            return []
        truth = {name: unit for name, (_, unit) in self._truth.items()}
        reporter = Reporter(
            self.rig, truth, self._start.simulated, self.excluded, self.tolerances.keys(), self._operator.label
        )
        points = reporter.points(taken, self._tally.points + 1)
        for point in points:
            self._tally.add(point)
        return points


def _notice(notice: steady.Notice) -> News:
    kind = Kind(notice.kind)
    return News(kind, "warning" if kind in (Kind.DEAD, Kind.SLOW) else "info", notice.message, notice.channel or "")
