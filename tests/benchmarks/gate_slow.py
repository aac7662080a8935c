"""The gate on rigs that are slower than its default settling time: steps, and a warm-up of 2.5 K in 90 minutes.

python -m tests.benchmarks.gate_slow [--seed N] [--logs N]
"""

import argparse

import numpy as np

from reduction.steady import UNSETTLED, Averaging, Gate, Tolerance, Windower
from tests.benchmarks.gate_trial import MIXTURES, SCAN, TOLERANCE, measure

SETTLED = 50.0


def points(t, readings, tolerance, wary):
    averaging, tolerances = Averaging(), {"T": Tolerance(tolerance)}
    windower, gate = Windower(["T"], averaging, SCAN, tolerances), Gate(["T"], averaging, tolerances, wary=wary)
    for window in windower.feed(t, readings[:, None]):
        if point := gate.judge(window).point:
            yield point


def is_flagged(point):
    return any(flag.startswith(UNSETTLED) for flag in point.warnings)


def approach(size, time_constant, length, rng):
    """The times and readings of a first-order approach, with the noise of the gate's trial."""
    t = np.arange(0, length, SCAN)
    truth = SETTLED - size * rng.choice([-1, 1]) * np.exp(-t / time_constant)
    return t, measure(t, truth, MIXTURES["standard"], rng)


def slow_steps(logs, seed, wary):
    """The first points after steps of 2 to 15 K, with time constants of 20 to 90 minutes."""
    rng, taken, errors = np.random.default_rng(seed), [], []
    for _ in range(logs):
        time_constant = rng.uniform(1200, 5400)
        log = approach(rng.uniform(2, 15), time_constant, 8 * time_constant, rng)
        if point := next(points(*log, TOLERANCE, wary), None):
            taken.append(point)
            errors.append(abs(point.settling_time / time_constant - 1))
    false = [point for point in taken if abs(point.mean[0] - SETTLED) > TOLERANCE]
    return (
        f"{len(taken)} points, {sum(map(is_flagged, taken))} flagged; {len(false)} false, "
        f"{sum(not is_flagged(point) for point in false)} of them unflagged; "
        f"settling time off by a median of {np.median(errors):.0%}"
    )


def warm_ups(logs, seed, wary):
    """All the points of the first two hours, at a tolerance of 0.5 K."""
    rng = np.random.default_rng(seed)
    taken = [point for _ in range(logs) for point in points(*approach(2.5, 5400, 7200, rng), 0.5, wary)]
    far = [point for point in taken if abs(point.mean[0] - SETTLED) > 1]
    return f"{len(far)} points over 1 K from the end, {sum(not is_flagged(point) for point in far)} of them unflagged"


def main():
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--seed", type=int, default=0)
    parser.add_argument("--logs", type=int, default=50, help="of each kind")
    arguments = parser.parse_args()
    for trial in (slow_steps, warm_ups):
        for wary in (True, False):
            score = trial(arguments.logs, arguments.seed, wary)
            print(f"{trial.__name__:11} {'learning' if wary else 'on trust':9} {score}", flush=True)


if __name__ == "__main__":
    main()
