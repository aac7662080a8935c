import numpy as np
import pytest
from pydantic import ValidationError

from reduction.steady import Averaging, Tolerance


def test_a_point_is_the_mean_and_scatter_of_its_readings(bench):
    (point,) = bench().run(600, 50, other=lambda t: t).points
    t = np.arange(300) * 2.0
    assert (point.first_scan, point.last_scan, len(point.windows), point.forced) == (0, 299, 30, False)
    assert (point.mean[1], point.sd[1]) == pytest.approx((t.mean(), t.std(ddof=1)))


def test_progress_and_the_means_so_far(bench):
    gate = bench().run(340, 50, other=lambda t: t).gate
    assert (gate.status.state, gate.status.message, gate.status.wait) == ("averaging", "Averaging 17 of 30.", 260)
    assert gate.steady_means()[1] == pytest.approx(169)


def test_a_disturbance_restarts_the_count_and_names_its_channel(bench):
    run = bench({"T": Tolerance(0.1), "other": Tolerance(0.1)}).run(398, 50).run(22, 50, other=2.0)
    (notice,) = run.told("disturbance")
    assert notice.channel == "other"
    assert notice.message == "The count restarts after 20 of 30: other moved by +1 (limit 0.1)."
    assert run.gate.steady_means() is None
    assert run.run(1000, 50, other=2.0).spans == [(400, 1000)]


def test_a_spike_costs_no_time_and_is_counted(bench):
    (point,) = bench().run(600, lambda t: 50 + 3.0 * (t == 310)).points
    assert point.spikes.tolist() == [1, 0]


@pytest.mark.parametrize(("move", "points"), [(0.15, 1), (0.3, 2), (-5, 2)])
def test_a_move_of_two_tolerances_arms_it_again(bench, move, points):
    run = bench().run(998, 50).run(2000, 50 + move)
    assert run.spans == [(0, 600), (1000, 1600)][:points]
    assert [notice.channel for notice in run.told("rearmed")] == ["T"] * (points - 1)


def test_an_excursion_of_two_windows_does_not(bench):
    run = bench().run(998, 50).run(40, 52).run(2000, 50)
    assert (len(run.points), run.gate.status.state) == (1, "taken")


def test_a_wide_cycle_does_not(bench):
    assert len(bench().run(3000, lambda t: 50 + 0.4 * np.sin(2 * np.pi * t / 190)).points) == 1


def test_a_repeat_shares_no_window_with_the_point_before(bench):
    run = bench().run(700, 50)
    run.gate.rearm()
    assert run.run(2000, 50).spans == [(0, 600), (700, 1300)]


def test_point_after_point(bench):
    assert bench(continuous=True).run(1900, 50).spans == [(0, 600), (600, 1200), (1200, 1800)]


def test_the_plateau_of_an_earlier_run_is_not_taken_again(bench):
    run = bench()
    run.gate.remember({"T": 50.0})
    assert run.run(998, 50).run(700, 55).spans == [(1000, 1600)]


def test_a_gap_restarts_the_count(bench):
    run = bench().run(398, 50)
    run.now += 100
    assert run.run(1000, 50).spans == [(500, 1100)]
    assert [notice.message for notice in run.told("gap")] == [
        "Scans are missing from 400 s to 500 s. The count restarts."
    ]


def test_a_gap_does_not_arm_it(bench):
    run = bench().run(698, 50)
    run.now += 100
    assert len(run.run(1000, 50).points) == 1


@pytest.mark.parametrize("gate", ["drift", "sd", "band", "cao-rhinehart"])
def test_a_dead_watched_channel_is_never_steady(bench, gate):
    run = bench(gate=gate).run(198, 50, noise=0).run(1000, np.nan)
    assert not run.points
    assert run.gate.status.message == "Waiting for steady state: T has no readings."
    assert [notice.channel for notice in run.told("dead")] == ["T"]
    assert run.run(700, 50, noise=0).spans == [(1200, 1800)]


def test_another_channel_may_die_and_the_point_says_so(bench):
    (point,) = bench().run(198, 50).run(500, 50, other=np.nan).points
    assert point.warnings == ("other was read in only 10 of 30 windows",)


@pytest.mark.parametrize("gate", ["drift", "sd", "band"])
def test_a_result_can_be_watched(bench, gate):
    def results(window):
        return {"h": 3000 + max(400 - window.t_start, 0) * 10}

    assert bench({"h": Tolerance(0.01, relative=True)}, gate=gate).run(2000, 50, results=results).spans == [(400, 1000)]


def test_one_window_cannot_show_that_a_result_is_steady(bench):
    run = bench({"h": Tolerance(1.0)}, repeats=1)
    assert not run.run(400, 50, results=lambda window: {"h": window.t_start}).points


def test_with_nothing_watched_the_first_windows_make_the_point(bench):
    assert bench({}).run(2000, lambda t: t).spans == [(0, 600)]


def test_a_capture_is_marked_and_costs_no_real_point(bench):
    run = bench()
    assert run.gate.capture() is None
    forced = run.run(200, lambda t: 49 + t / 200).gate.capture()
    assert (forced.forced, forced.t_start, forced.t_end) == (True, 0, 200)
    assert forced.warnings[0].startswith("perhaps unsettled: T is drifting by +3 K")
    assert forced.warnings[1] == "only 10 of 30 windows"
    assert len(run.run(1000, 50).points) == 1


@pytest.mark.parametrize("tolerance", [Tolerance(5.0), None])
def test_a_new_tolerance_applies_to_the_windows_in_hand(bench, tolerance):
    run = bench({"T": Tolerance(0.1), "other": Tolerance(0.1)}).run(400, 50, other=lambda t: t / 600)
    run.gate.set_tolerance("other", tolerance)
    assert run.run(200, 50, other=lambda t: t / 600).spans == [(0, 600)]


def test_a_new_tolerance_does_not_bring_back_the_windows_of_the_last_point(bench):
    run = bench(continuous=True).run(700, 50)
    run.gate.set_tolerance("other", Tolerance(1.0))
    assert run.run(600, 50).spans == [(0, 600), (600, 1200)]


@pytest.mark.parametrize(
    ("gate", "passes", "fails", "reason"),
    [
        ("sd", 0.099, 0.101, "T has a standard deviation of 0.101 K (limit 0.1 K)"),
        ("band", 0.1, 0.11, "T spans 0.22 K from peak to peak (limit 0.2 K for a tolerance of 0.1 K)"),
    ],
)
def test_the_usual_limits(bench, gate, passes, fails, reason):
    def run(amplitude):
        return bench(gate=gate).run(600, lambda t: 50 + amplitude * (-1) ** (t // 2), noise=0)

    assert run(passes).spans == [(0, 600)]
    assert reason in run(fails).gate.status.message


def test_cao_and_rhineharts_ratio(bench):
    assert bench(gate="cao-rhinehart", r_critical=3).run(600, 50, noise=1).spans == [(0, 600)]
    # On a ramp the filtered mean lags by 1 / lambda_1 steps, so R tends to (2 - 0.2) / 0.2^2.
    assert "R of 45.0 (limit 2)" in bench(gate="cao-rhinehart").run(600, lambda t: t, noise=0).gate.status.message


@pytest.mark.parametrize("setting", [{"repeats": 0}, {"repeats": True}, {"window": "20 kg"}, {"gate": "eye"}])
def test_wrong_settings_are_refused(setting):
    with pytest.raises(ValidationError):
        Averaging(**setting)
