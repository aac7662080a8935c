"""What an operator is shown while the gate waits."""

import re

import numpy as np
import pytest

from reduction.steady import Tolerance
from tests.reduction.steady.test_drift import approach

SIGNALS = {
    "approach": (approach(300), 0.02),
    "step": (lambda t: 50.0 + (t > 300), 0.02),
    "ramp near the limit": (lambda t: 0.06 * t / 600, 0.02),
    "noisy ramp": (lambda t: 0.13 * t / 600, 0.15),
    "noise": (50, 0.6),
    "overshoot": (lambda t: 2 * np.exp(-t / 600) * np.cos(t / 450), 0.01),
}


@pytest.mark.parametrize("gate", ["drift", "sd", "band"])
@pytest.mark.parametrize("name", SIGNALS)
def test_a_refusal_gives_a_number_that_is_beyond_its_limit(bench, gate, name):
    signal, noise = SIGNALS[name]
    run = bench(gate=gate).run(100, 49).run(2400, signal, noise=noise)
    reasons = {status.reason for status in run.statuses} - {None}
    assert reasons
    for reason in reasons:
        size, limit = re.search(r" ([-+\d.e]+) K.*\(limit ([-\d.e]+) K", reason).groups()
        assert abs(float(size)) > float(limit) > 0, reason


@pytest.mark.parametrize(("settling_time", "limit"), [("15 min", "0.053"), ("1 h", "0.013")])
def test_the_limit_of_a_drift_follows_the_settling_time(bench, settling_time, limit):
    # 0.8 tolerances in a settling time, over a point of 10 minutes.
    status = bench(settling_time=settling_time).run(900, lambda t: 0.07 * t / 600, noise=0).gate.status
    assert status.reason == f"T is drifting by +0.07 K in 10 min (limit {limit} K for a tolerance of 0.1 K)"


def test_too_few_readings_are_counted(bench):
    status = bench().run(100, lambda t: np.where(t % 10, np.nan, 50)).gate.status
    assert status.reason == "T has too few readings (2 in a window, which needs 5)"


@pytest.mark.parametrize("gate", ["drift", "sd", "band", "cao-rhinehart"])
def test_no_channel_is_steady_beside_a_drift_beyond_its_tolerance(bench, gate):
    run = bench(gate=gate).run(1500, approach(120)).run(1500, lambda t: 50.0 + (t > 1700))
    channels = [status.channels["T"] for status in run.statuses]
    assert {each.steady for each in channels if abs(each.drift) > each.tolerance} == {False}
    assert any(each.steady for each in channels)


def test_the_count_stands_still_while_noise_leaves_the_drift_in_doubt(bench):
    run = bench().run(3000, approach(700, 2), noise=0.06)
    counts = [status.count for status in run.statuses[15:] if status.state != "taken"]
    assert max(counts) > 20
    assert counts == sorted(counts)
    assert not run.told("disturbance")


def test_a_count_that_stands_still_says_why(bench):
    run = bench().run(1500, lambda t: 0.06 * t / 600, noise=0)
    assert run.gate.status.message.startswith(f"Averaging {run.statuses[-2].count} of 30: T is drifting by +0.06")


def test_a_count_that_has_stood_still_for_long_promises_no_short_wait(bench):
    status = bench().run(1500, lambda t: 0.055 * t / 600, noise=0).gate.status
    assert (status.state, status.wait) == ("averaging", None)


def test_a_count_that_rises_beside_a_drift_beyond_the_tolerance_names_it(bench):
    statuses = bench().run(2400, approach(300), noise=0).statuses
    drifting = [each for each in statuses if each.state == "averaging" and abs(each.channels["T"].drift) > 0.1]
    assert drifting
    assert all("T is drifting by" in each.message for each in drifting)


def test_a_relative_tolerance_is_not_widened_by_the_last_window(bench):
    # The drift of 1.02 is within 10 % of the last windows, but beyond 10 % of their mean, which a display shows.
    run = bench({"T": Tolerance(0.1, relative=True)}, gate="band").run(
        600, lambda t: 10 + 1.02 * (t - 300) / 600, noise=0
    )
    channel = run.gate.status.channels["T"]
    assert (channel.drift, channel.steady) == (pytest.approx(1.02), False)


def test_the_count_is_given_up_on_a_ramp(bench):
    run = bench().run(300, 0).run(2400, lambda t: 0.15 * (t - 300) / 600)
    assert run.gate.status.state == "settling"
    assert [notice.channel for notice in run.told("disturbance")] == ["T"]
