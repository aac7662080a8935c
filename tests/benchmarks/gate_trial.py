"""The gate's trial: first points after seeded steps and on ramps, scored against the signal's known truth.

python -m tests.benchmarks.gate_trial [--seed N] [--plateaus N] [--mixture NAME] [--gate NAME]
"""

import argparse
import math
from dataclasses import dataclass

import numpy as np
from scipy.signal import lfilter

from reduction.steady import UNSETTLED, Averaging, Gate, Tolerance, Windower

SCAN = 2.0
TOLERANCE = 0.1
POINT = 600.0
PATIENCE = 1200.0  # beyond the earliest possible point, after which a plateau counts as missed
RAMP_LENGTH = 3600.0
GATES = ("drift", "sd", "band", "cao-rhinehart")


@dataclass(frozen=True)
class Mixture:
    """How often each condition is drawn."""

    correlated: float = 0.5
    cycling: float = 0.5
    rounded: float = 0.5
    spiky: float = 0.5
    earlier_plateau: float = 0.5
    noise: tuple[float, float] = (0.1, 0.6)
    time_constant: tuple[float, float] = (30.0, 900.0)
    logarithmic: bool = True
    ramp: tuple[float, float] = (1.3, 3.0)
    slow_tail: bool = False


MIXTURES = {
    "standard": Mixture(),
    "slow": Mixture(logarithmic=False, ramp=(1.3, 1.3)),
    "everything": Mixture(correlated=1, cycling=1, rounded=1, spiky=1, logarithmic=False, ramp=(1.3, 1.3)),
    "noisiest": Mixture(correlated=1, noise=(0.6, 0.6), ramp=(1.3, 1.3)),
    "stuck-digit": Mixture(cycling=0, rounded=1, noise=(0.1, 0.2), time_constant=(500.0, 900.0), ramp=(1.3, 1.3)),
    "two-lags": Mixture(time_constant=(30.0, 200.0), slow_tail=True),
}


@dataclass(frozen=True)
class Log:
    """`settled` is None for a ramp. `earliest` is the end of the first point that could lie within tolerance."""

    t: np.ndarray
    readings: np.ndarray
    step_time: float = 0.0
    before: float = math.nan
    settled: float | None = None
    earliest: float = math.nan


@dataclass(frozen=True)
class Score:
    plateaus: int
    ramps: int
    found: int
    false_on_plateaus: int
    false_on_ramps: int
    waits: np.ndarray
    flagged: int
    fell_back: int

    @property
    def false_share(self):
        """Of the first points that were taken."""
        false = self.false_on_plateaus + self.false_on_ramps
        return false / max(self.found + false, 1)

    def __str__(self):
        median, ninetieth = np.percentile(self.waits, [50, 90]) if len(self.waits) else (math.nan, math.nan)
        return (
            f"false {self.false_share:6.1%} ({self.false_on_plateaus} on plateaus, {self.false_on_ramps} on ramps)  "
            f"found {self.found / self.plateaus:6.1%}  wait: median {median:.0f} s, 90th percentile {ninetieth:.0f} s  "
            f"flagged {self.flagged / self.plateaus:.1%}  count fell back {self.fell_back / self.plateaus:.1%}"
        )


def measure(t, truth, mixture, rng):
    """What a logger would record of `truth`."""
    noise = rng.standard_normal(len(t) + 50)
    if rng.random() < mixture.correlated:
        noise = lfilter([0.6], [1, -0.8], noise)
    readings = truth + noise[50:] * rng.uniform(*mixture.noise) * TOLERANCE
    if rng.random() < mixture.cycling:
        readings += TOLERANCE / 2 * np.sin(2 * np.pi * (t / rng.uniform(60, 200) + rng.random()))
    if rng.random() < mixture.spiky:
        readings += 3.0 * (rng.random(len(t)) < 0.003) * rng.choice([-1, 1], len(t))
    return readings.round(1) if rng.random() < mixture.rounded else readings


def plateau(mixture, rng):
    low, high = mixture.time_constant
    tau = math.exp(rng.uniform(math.log(low), math.log(high))) if mixture.logarithmic else rng.uniform(low, high)
    settled, step = rng.uniform(20, 80), rng.uniform(2, 15) * rng.choice([-1, 1])
    step_time = rng.uniform(200, 1500) if rng.random() < mixture.earlier_plateau else 0.0
    t = np.arange(0, step_time + 8000, SCAN)
    since = np.maximum(t - step_time, 0)
    left = step * np.exp(-since / tau)
    if mixture.slow_tail:
        left += np.sign(step) * rng.uniform(0.1, 1) * np.exp(-since / rng.uniform(500, 900))
    earliest = t[np.argmax(np.abs(left) <= TOLERANCE)] + POINT
    kept = t <= earliest + PATIENCE
    readings = measure(t[kept], settled - left[kept], mixture, rng)
    return Log(t[kept], readings, step_time, settled - left[0], settled, earliest)


def ramp(mixture, rng):
    t = np.arange(0, RAMP_LENGTH, SCAN)
    rate = rng.uniform(*mixture.ramp) * TOLERANCE / POINT * rng.choice([-1, 1])
    return Log(t, measure(t, rng.uniform(20, 80) + rate * t, mixture, rng))


def first_point(log, averaging, counts=None):
    """The first point that is not a true one of the plateau before the step.

    `counts` gains the count that is shown after each window, from five minutes after the step.
    """
    tolerances = {"T": Tolerance(TOLERANCE)}
    windower, gate = Windower(["T"], averaging, SCAN, tolerances), Gate(["T"], averaging, tolerances)
    for window in windower.feed(log.t, log.readings[:, None]):
        point = gate.judge(window).point
        if point and not (point.t_start < log.step_time and abs(point.mean[0] - log.before) <= TOLERANCE):
            return point
        if counts is not None and window.t_start >= log.step_time + POINT / 2:
            counts.append(gate.status.count % averaging.repeats)
    return None


def run_trial(plateaus=1000, ramps=200, seed=0, mixture=MIXTURES["standard"], gate="drift"):
    rng, averaging = np.random.default_rng(seed), Averaging(gate=gate)
    waits, false, flagged, fell_back = [], 0, 0, 0
    for _ in range(plateaus):
        log, counts = plateau(mixture, rng), []
        point = first_point(log, averaging, counts)
        fell_back += bool((np.diff(counts) < 0).any())
        if point:
            flagged += any(flag.startswith(UNSETTLED) for flag in point.warnings)
            if abs(point.mean[0] - log.settled) > TOLERANCE:
                false += 1
            else:
                waits.append(point.t_end - log.earliest)
    on_ramps = sum(first_point(ramp(mixture, rng), averaging) is not None for _ in range(ramps))
    return Score(plateaus, ramps, len(waits), false, on_ramps, np.array(waits), flagged, fell_back)


def main():
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--seed", type=int, default=0)
    parser.add_argument("--plateaus", type=int, default=1000, help="with a fifth as many ramps")
    parser.add_argument("--mixture", choices=MIXTURES, nargs="+", default=["standard"])
    parser.add_argument("--gate", choices=GATES, nargs="+", default=GATES)
    arguments = parser.parse_args()
    for name in arguments.mixture:
        for gate in arguments.gate:
            score = run_trial(arguments.plateaus, arguments.plateaus // 5, arguments.seed, MIXTURES[name], gate)
            print(f"{name:12} {gate:14} {score}", flush=True)


if __name__ == "__main__":
    main()
