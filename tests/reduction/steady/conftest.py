import numpy as np
import pytest

from reduction.steady import Averaging, Gate, Tolerance, Windower
from reduction.units import parse_unit


class Bench:
    """A windower and a gate on the channels T (watched to 0.1 K) and other, scanned every 2 s."""

    def __init__(self, tolerances=None, wary=True, **settings):
        self.averaging = Averaging(**settings)
        tolerances = {"T": Tolerance(0.1)} if tolerances is None else tolerances
        self.windower = Windower(["T", "other"], self.averaging, 2.0, tolerances)
        self.gate = Gate(["T", "other"], self.averaging, tolerances, {"T": parse_unit("degC")}, wary=wary)
        self.rng = np.random.default_rng(1)
        self.now = 0.0
        self.points, self.notices, self.statuses = [], [], []

    def run(self, seconds, T, other=1.0, noise=0.02, results=None):
        """Scan through `seconds` more, the last edge included. A signal is a number or a function of the time."""
        t = np.arange(self.now + 2.0 * (self.now > 0), self.now + seconds + 1, 2.0)
        values = np.column_stack([each(t) if callable(each) else np.full(len(t), each) for each in (T, other)])
        values[:, 0] += self.rng.normal(0, noise, len(t))
        self.now += seconds
        for window in self.windower.feed(t, values, round(t[0] / 2)):
            verdict = self.gate.judge(window, results(window) if results else {})
            self.points += [verdict.point] if verdict.point else []
            self.notices += verdict.notices
            self.statuses.append(self.gate.status)
        return self

    @property
    def spans(self):
        return [(point.t_start, point.t_end) for point in self.points]

    def told(self, kind):
        return [notice for notice in self.notices if notice.kind == kind]


@pytest.fixture
def bench():
    return Bench
