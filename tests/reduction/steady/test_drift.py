"""The default criterion, on signals whose truth is known."""

from pathlib import Path

import numpy as np
import pytest

from reduction.steady import UNSETTLED, Averaging, Tolerance
from tests.benchmarks.gate_trial import MIXTURES, Log, first_point, run_trial


def approach(tau, step=5.0):
    return lambda t: 50 - step * np.exp(-t / tau)


def test_the_quick_trial():
    score = run_trial(plateaus=60, ramps=12, seed=11)
    assert (score.false_share, score.found) == (0, 60)
    assert np.median(score.waits) <= 120
    assert max(score.flagged, score.fell_back) <= 3


@pytest.mark.parametrize("gate", ["sd", "band", "cao-rhinehart"])
def test_the_trial_catches_a_usual_gate_out(gate):
    assert run_trial(plateaus=15, ramps=5, seed=11, mixture=MIXTURES["slow"], gate=gate).false_share > 0.2


@pytest.mark.parametrize("repeats", [1, 2, 4, 14, 30, 100])
@pytest.mark.parametrize("noise", [0, 0.01])
def test_a_steady_log_needs_no_lead_in(bench, repeats, noise):
    assert bench(repeats=repeats).run(2400, 50, noise=noise).spans == [(0, 20 * repeats)]


@pytest.mark.parametrize("repeats", [1, 2, 4, 14, 30, 100])
def test_the_promise_holds_at_any_number_of_repeats(bench, repeats):
    tau = 1.5 * 20 * repeats
    (point,) = bench(repeats=repeats).run(6 * tau, approach(tau), noise=0.005).points
    assert point.mean[0] == pytest.approx(50, abs=0.1)
    assert point.settling_time == tau
    assert not point.warnings


@pytest.mark.parametrize("repeats", [1, 4, 30])
def test_a_ramp_gives_no_point(bench, repeats):
    assert not bench(repeats=repeats).run(3000, lambda t: 0.13 * t / (20 * repeats), noise=0.01).points


def test_readings_may_scatter_by_more_than_the_tolerance(bench):
    (point,) = bench().run(2400, 50, noise=0.3).points
    assert point.mean[0] == pytest.approx(50, abs=0.1)
    assert point.sd[0] == pytest.approx(0.3, rel=0.15)


def test_noise_that_hides_the_mean_gives_no_point_and_is_named(bench):
    run = bench().run(3000, 50, noise=3)
    assert not run.points
    assert any("T is too noisy" in status.message for status in run.statuses)


@pytest.mark.parametrize(
    "cycle", [lambda t: 0.3 * np.sin(2 * np.pi * t / 130), lambda t: 0.3 * (t / 170 % 1 - 0.5)], ids=["sine", "saw"]
)
def test_a_controllers_cycle_is_not_drift(bench, cycle):
    (point,) = bench().run(1200, lambda t: 50 + cycle(t)).points
    assert point.mean[0] == pytest.approx(50, abs=0.03)


def test_a_reading_stuck_on_a_digit_while_it_creeps_is_not_taken(bench):
    # It reads 49.9 for 1090 s on end, which is 0.125 from where it settles.
    (point,) = bench().run(6000, lambda t: (approach(900)(t) + 0.025).round(1), noise=0).points
    assert point.mean[0] == pytest.approx(50.025, abs=0.1)


def test_a_slow_creep_under_a_fast_step_is_waited_for(bench):
    (point,) = bench().run(4000, lambda t: approach(40)(t) - 0.6 * np.exp(-t / 850)).points
    assert point.mean[0] == pytest.approx(50, abs=0.1)


def test_the_crest_of_an_overshoot_is_no_plateau(bench):
    points = bench().run(6000, lambda t: 50 - 2 * np.exp(-t / 600) * np.cos(t / 450), noise=0.01).points
    assert [point.mean[0] for point in points] == pytest.approx([50], abs=0.1)


def test_a_longer_settling_time_tightens_the_drift_allowed(bench):
    def creep(t):
        return 0.03 * t / 600

    assert bench().run(1200, creep, noise=0.005).points
    assert not bench(settling_time="1 h").run(1200, creep, noise=0.005).points


def test_a_rig_that_is_slower_than_stated_is_warned_of(bench):
    run = bench(settling_time="15 min").run(9000, approach(2400))
    (notice,) = run.told("slow")
    assert notice.channel == "T"
    assert int(notice.message.split("about ")[1].split()[0]) == pytest.approx(40, abs=5)
    assert "longer than the settling time of 15 min" in run.points[0].warnings[0]
    assert run.points[0].warnings[0].startswith(UNSETTLED)
    assert {point.settling_time for point in run.points} == {900}


@pytest.mark.parametrize(
    "signal",
    [approach(880, 15), lambda t: 5 * (1 + t / 300) * np.exp(-t / 300), lambda t: t / 600],
    ids=["within the settling time", "two lags", "ramp"],
)
def test_no_false_alarm_of_a_slower_rig(bench, signal):
    assert not bench().run(5000, signal).told("slow")


def test_it_says_why_it_waits_and_for_how_long(bench):
    run = bench().run(600, approach(300))
    status = run.gate.status
    assert (status.state, status.channel, status.channels["T"].steady) == ("settling", "T", False)
    assert status.message.startswith("Waiting for steady state: T is drifting by +")
    assert "K in 10 min (limit 0.053 K for a tolerance of 0.1 K). About " in status.message
    (point,) = run.run(2000, approach(300)).points
    assert status.wait == pytest.approx(point.t_end - 600, rel=0.25)


def test_the_count_runs_up_while_an_approach_ends(bench):
    counts = [status.count for status in bench().run(2000, approach(120)).statuses if status.state == "averaging"]
    assert len(counts) >= 25
    assert counts[0] <= 3
    assert max(np.abs(np.diff(counts))) <= 3


@pytest.mark.parametrize(("level", "found"), [(1000.0, True), (10.0, False)])
def test_a_relative_tolerance_follows_the_level(bench, level, found):
    run = bench({"T": Tolerance(0.01, relative=True)}).run(900, lambda t: level + t / 600)
    assert bool(run.points) == found


def test_a_constant_zero_meets_a_relative_tolerance(bench):
    assert bench({"T": Tolerance(0.01, relative=True)}).run(600, 0, noise=0).spans == [(0, 600)]


def test_a_lull_in_a_ramp_gives_no_point_though_a_wild_window_lies_in_its_history():
    readings = np.loadtxt(Path(__file__).with_name("noisy_ramp.txt")).ravel()
    assert first_point(Log(2.0 * np.arange(len(readings)), readings), Averaging()) is None
