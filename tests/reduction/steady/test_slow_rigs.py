"""Rigs that are slower than the gate expects: what it learns, and what it flags."""

import numpy as np
import pytest

from reduction.steady import UNSETTLED, Tolerance
from tests.reduction.steady.test_drift import approach

HALF_A_KELVIN = {"T": Tolerance(0.5)}
WARM_UP = approach(5400, 2.5)


@pytest.mark.parametrize(("tau", "repeats"), [(1500, 30), (2400, 30), (700, 10), (200, 3)])
def test_a_longer_time_constant_is_learnt_and_the_promise_holds(bench, tau, repeats):
    run = bench(repeats=repeats).run(6 * tau, approach(tau), noise=0.01)
    (point,) = run.points
    assert point.settling_time == pytest.approx(tau, rel=0.12)
    assert point.mean[0] == pytest.approx(50, abs=0.1)
    assert not point.warnings
    assert run.told("slow")[0].channel == "T"


def test_a_slow_tail_is_learnt_behind_a_fast_step(bench):
    (point,) = bench().run(9000, lambda t: approach(100, 10)(t) - np.exp(-t / 2500)).points
    assert point.settling_time == pytest.approx(2500, rel=0.2)
    assert point.mean[0] == pytest.approx(50, abs=0.1)


def test_what_is_learnt_outlives_a_gap_and_a_fast_step(bench):
    run = bench().run(8000, approach(1500), noise=0.01)
    run.now += 100
    first, second = run.run(3000, lambda t: 55 - 5 * np.exp((8100 - t) / 30), noise=0.01).points
    assert second.settling_time == first.settling_time > 1300


def test_a_fast_rig_does_not_shorten_the_settling_time(bench):
    assert [point.settling_time for point in bench().run(2000, approach(60)).points] == [900]


def test_steps_of_the_set_point_that_add_up_to_a_curve_teach_nothing(bench):
    run = bench().run(9000, lambda t: approach(2400, 2)(t // 1000 * 1000))
    assert len(run.points) > 3
    assert {point.settling_time for point in run.points} == {900}


@pytest.mark.parametrize(("earlier", "expected"), [((2000, 600), 2000), ((1800, 1200), 900), ((400, 200), 900)])
def test_an_earlier_run_hands_on_only_a_longer_time_than_its_default(bench, earlier, expected):
    run = bench()
    run.gate.recall(*earlier)
    assert run.run(600, 50, noise=0).points[0].settling_time == expected


@pytest.mark.parametrize(("repeats", "noise"), [(30, 0), (30, 0.05), (30, 0.2), (10, 0.02)])
def test_a_slow_warm_up_gives_no_unflagged_point_far_from_its_end(bench, repeats, noise):
    points = bench(HALF_A_KELVIN, repeats=repeats).run(15000, WARM_UP, noise=noise).points
    far = [point for point in points if point.mean[0] < 49]
    assert far
    assert all(point.warnings[0].startswith(f"{UNSETTLED}: T has a drift of +") for point in far)
    assert not any(";" in flag for point in points for flag in point.warnings)
    assert points[-1].mean[0] == pytest.approx(50, abs=0.5)


def test_a_warm_up_is_flagged_behind_a_fast_step(bench):
    (point,) = bench(HALF_A_KELVIN).run(2400, lambda t: WARM_UP(t) - 10 * np.exp(-t / 120)).points
    assert point.warnings[0].startswith(UNSETTLED)


@pytest.mark.parametrize("wild", [-0.7, 0.7])
def test_a_warm_up_is_flagged_though_its_first_window_is_wild(bench, wild):
    run = bench(HALF_A_KELVIN).run(1200, lambda t: WARM_UP(t) + wild * (t < 20), noise=0.12)
    assert run.points[0].warnings[0].startswith(UNSETTLED)


def test_a_warm_up_is_flagged_though_a_settling_time_is_stated(bench):
    (point,) = bench(HALF_A_KELVIN, settling_time="15 min").run(1200, WARM_UP).points
    assert point.warnings[0].startswith(UNSETTLED)


def test_a_drift_that_would_take_a_day_to_matter_is_not_flagged(bench):
    (point,) = bench().run(600, lambda t: 50 + 0.1 * t / 86400, noise=0).points
    assert not point.warnings


def test_a_gate_that_is_not_wary_neither_learns_nor_flags(bench):
    points = bench(HALF_A_KELVIN, wary=False).run(15000, WARM_UP).points
    assert [(point.settling_time, point.warnings) for point in points] == [(900, ())] * 3
