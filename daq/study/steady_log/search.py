"""Passes a log through the gate."""

from collections import Counter
from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass, replace

import numpy as np

from daq.pipeline.history import History
from daq.study.steady_log.loosen import DECADES, Loosened, loosen
from daq.study.steady_log.watch import written_watch
from daq.tables import iso_times
from daq.tables.logs import Block, Log
from daq.wording import count
from reduction.arrays import Floats
from reduction.steady import UNSETTLED, Average, Averaging, Gate, Notice, Tolerance, Window, Windower
from reduction.steady.wording import duration
from reduction.units import Unit

DRAWN_ROWS = 3000


@dataclass(frozen=True)
class DatedPoint:
    """`start` and `end` are clock times, and empty where the log has no date."""

    point: Average
    start: str
    end: str


class Search:
    """The steady points of one log, and what is needed to draw them or to say why there are none.

    `readings` and `means` (of the windows) hold the watched columns, in the order of `tolerances`.
    """

    def __init__(self, origin: str, log: Log, averaging: Averaging, tolerances: Mapping[str, Tolerance]) -> None:
        self.origin, self.columns, self.tolerances = origin, log.columns, tolerances
        names = [column.name for column in log.columns]
        self.watched = [names.index(name) for name in tolerances]
        self.points: list[DatedPoint] = []
        self.readings, self.means = (History(list(tolerances), 12 * DRAWN_ROWS) for _ in range(2))
        self._log, self._averaging = log, averaging
        self._windower = Windower(names, averaging, None, tolerances)
        self._gate = Gate(names, averaging, tolerances, {column.name: Unit(column.unit) for column in log.columns})
        self._recent: list[tuple[int, Block]] = []  # by first scan, as far back as a point can begin
        self._notices: dict[tuple[str, str | None], tuple[Notice, int]] = {}
        self._scans = self._windows = self._best_count = 0
        self._unbroken = self._most_unbroken = 0  # windows with scans, in a row
        self._steps: Counter[float] = Counter()  # from row to row, in seconds
        self._loosened: Loosened | None = None
        self._log_warnings: list[str] = []
        self._length = 0.0
        self._last_reason: str | None = None

    def run(self, show: Callable[[float], None]) -> None:
        """Read the log to its end, calling `show` with the fraction done. With no point, find what would give one."""
        for block in self._log.blocks():
            oldest = self._length - self._averaging.point_length - self._averaging.window
            self._recent = [(first, each) for first, each in self._recent if each.t[-1] >= oldest]
            self._recent.append((self._scans, replace(block, values=np.empty(0), texts=())))
            self.readings.add(block.t, block.values[:, self.watched])
            self._judge(self._windower.feed(block.t, block.values, self._scans))
            self._count_steps(block.t)
            self._scans, self._length = self._scans + len(block.t), float(block.t[-1])
            show(self._log.fraction)
        self._judge(self._windower.finish())
        self._log_warnings = list(self._log.warnings)
        if not self.points and self._most_unbroken >= self._averaging.repeats:
            self._loosened = loosen(self._log, self._averaging, self.tolerances, show)

    @property
    def warnings(self) -> list[str]:
        """The reader's warnings, and the first notice of each kind that bears on the points."""
        notices = [
            notice.message + (f" This happens {times} times." if times > 1 else "")
            for notice, times in self._notices.values()
        ]
        return [*self._log_warnings, *(f"{self.origin}: {text}" for text in notices)]

    def why_none(self) -> str:
        """The likeliest reason for finding no point, with its cure."""
        window, repeats = self._averaging.window, self._averaging.repeats
        if (spacing := self._usual_step()) > window:
            return f"Its rows are {duration(spacing)} apart, and a window is {duration(window)}: lengthen --window."
        if self._windows < repeats:
            return (
                f"It fills {self._windows} windows of {duration(window)}, and a point needs {repeats}: "
                "lower --repeats or shorten --window."
            )
        if self._most_unbroken < repeats:
            return (
                f"It has gaps. Its longest stretch without one fills {count(self._most_unbroken, 'window')} of "
                f"{duration(window)}, and a point needs {repeats}: lower --repeats or change --window."
            )
        why = self._last_reason or "windows lacked scans"
        return f"The count reached {self._best_count} of {repeats}. The last reason to wait: {why}. {self._cure()}"

    def _cure(self) -> str:
        if self._loosened is None:
            return f"A tolerance {10**DECADES} times as wide would give no point either."
        watches = " ".join(written_watch(*each) for each in self._loosened.tolerances.items())
        return f"It would give a point with {watches}" + (
            f", flagged as {UNSETTLED}." * self._loosened.unsettled or "."
        )

    def _count_steps(self, t: Floats) -> None:
        """Tally the steps to three figures, so that a long log with an uneven clock takes little memory."""
        steps = np.diff(t, prepend=self._length) if self._scans else np.diff(t)
        scale = 10.0 ** (np.floor(np.log10(np.maximum(steps, 1e-9))) - 2)
        values, times = np.unique(np.round(steps / scale) * scale, return_counts=True)
        self._steps.update(dict(zip(values.tolist(), times.tolist(), strict=True)))

    def _usual_step(self) -> float:
        """The median time from row to row. Gaps would lengthen a mean."""
        steps = sorted(self._steps)
        so_far = np.cumsum([self._steps[step] for step in steps])
        return steps[int(np.searchsorted(so_far, so_far[-1] / 2))] if steps else 0.0

    def _judge(self, windows: Sequence[Window]) -> None:
        for window in windows:
            verdict = self._gate.judge(window)
            self._windows += window.scans > 0
            self._unbroken = self._unbroken + 1 if window.scans else 0
            self._most_unbroken = max(self._most_unbroken, self._unbroken)
            if not self.points:
                self._best_count = max(self._best_count, self._gate.status.count)
                self._last_reason = self._gate.status.reason or self._last_reason
            for notice in verdict.notices:
                if notice.kind in ("gap", "dead", "slow"):
                    first, times = self._notices.get((notice.kind, notice.channel), (notice, 0))
                    self._notices[notice.kind, notice.channel] = (first, times + 1)
            if point := verdict.point:
                clock = self._clock(point.t_start, point.first_scan), self._clock(point.t_end, point.last_scan)
                self.points.append(DatedPoint(replace(point, windows=()), *clock))
        if windows:
            middles = np.array([(window.t_start + window.t_end) / 2 for window in windows])
            self.means.add(middles, np.array([window.mean[self.watched] for window in windows]))

    def _clock(self, edge: float, scan: int) -> str:
        """The clock time of a point's edge, from the `scan` next to it, since the clock may jump elsewhere."""
        first, block = next((first, block) for first, block in reversed(self._recent) if first <= scan)
        row = scan - first
        if block.time is None:
            return ""
        time = block.time[row : row + 1] + np.timedelta64(round((edge - block.t[row]) * 1e6), "us")
        return iso_times(time, None if block.offset is None else block.offset[row : row + 1])[0]
