import csv
import io

import numpy as np
import pytest
from matplotlib.image import imread


def rows(text):
    return list(csv.DictReader(io.StringIO(text)))


def write_log(path, columns, t):
    times = np.datetime_as_string(np.datetime64("2024-03-15T23:55:00") + np.asarray(t).astype("timedelta64[s]"))
    lines = [
        ",".join(["Time", *columns]),
        *(",".join(map(str, row)) for row in zip(times, *columns.values(), strict=True)),
    ]
    path.write_text("\n".join(lines) + "\n", encoding="utf-8")
    return path


@pytest.fixture
def log(tmp_path):
    """50 C, and from 1000 s a step to 55 C with a time constant of 60 s."""
    t = np.arange(0, 2600, 2)
    noise = np.random.default_rng(0).normal(0, 0.02, (2, len(t)))
    T = 55 - 5 * np.exp(-np.maximum(t - 1000, 0) / 60) + noise[0]
    return write_log(tmp_path / "log.csv", {"T_out_(C)": T, "flow [L/s]": 2 + noise[1], "valve": t * 0 + 1}, t)


def test_a_point_for_each_plateau(heatrig, log):
    result = heatrig("steady", log, "--watch", "T_out=0.1")
    first, second = rows(result.out)
    assert (result.status, result.err) == (0, f"{log}: 2 points.\n")
    assert (first["start"], first["end"]) == ("2024-03-15T23:55:00.000000", "2024-03-16T00:05:00.000000")
    assert (first["t_start [s]"], first["t_end [s]"], first["settling_time [s]"]) == ("0", "600", "900")
    assert [float(point["T_out [C]"]) for point in (first, second)] == pytest.approx([50, 55], abs=0.02)
    assert float(second["sd_flow [L/s]"]) == pytest.approx(0.02, rel=0.15)


@pytest.mark.parametrize(
    "watch",
    [["T_out_(C)=0.1"], ["t_out [C] = 0.1 K"], ["T_out=0.18 degF"], ["T*=0.1"], ["flow=5%", "T_out=0.1"]],
)
def test_ways_of_writing_a_watch(heatrig, log, watch):
    assert heatrig("steady", log, "--watch", *watch).out == heatrig("steady", log, "--watch", "T_out=0.1").out


@pytest.mark.parametrize(
    ("arguments", "message"),
    [
        (["--watch", "T_ot=0.1"], 'Did you mean "T_out"?'),
        (["--watch", "T_out"], "needs a column and a tolerance"),
        (["--watch", "T_out=0"], "above zero"),
        (["--watch", "T_out=nan"], "not a number"),
        (["--watch", "T_out=0,1"], "comma"),
        (["--watch", "T_out=1 kPa"], "cannot be converted"),
        (["--watch", "valve=1 K"], "no known unit"),
        (["--watch", "T_out=0.1", "--window", "0"], "--window"),
        (["--watch", "T_out=0.1", "--repeats", "0"], "--repeats"),
        (["--watch", "T_out=0.1", "--settling-time", "5 kg"], "--settling-time"),
        (["--watch", "T_out=0.1", "--plot", "plot.doc"], ".png"),
    ],
)
def test_wrong_input_is_explained(heatrig, log, arguments, message):
    result = heatrig("steady", log, *arguments)
    assert (result.status, result.out) == (2, "")
    assert message in result.err


@pytest.mark.parametrize("flag", ["--out", "--plot"])
def test_the_log_is_never_overwritten(heatrig, log, flag):
    before = log.read_bytes()
    assert heatrig("steady", log, "--watch", "T_out=0.1", flag, log).status == 2
    assert log.read_bytes() == before


def test_the_settings_reach_the_gate(heatrig, log):
    flags = ["--window", "10s", "--repeats", "20", "--settling-time", "2min", "--gate", "band", "--continuous"]
    points = rows(heatrig("steady", log, "--watch", "T_out=0.1", *flags).out)
    assert [point["t_end [s]"] for point in points[:3]] == ["200", "400", "600"]
    assert points[0]["settling_time [s]"] == "120"


def test_several_logs_share_a_table(heatrig, log, tmp_path):
    t = np.arange(0, 700, 2)
    other = write_log(tmp_path / "other.csv", {"point": t * 0 + 7, "T_out [C]": t * 0 + 20.5}, t)
    out = tmp_path / "points.csv"
    assert heatrig("steady", log, other, "--watch", "T_out=0.1", "--out", out).status == 0
    points = rows(out.read_text(encoding="utf-8"))
    assert [(point["point"], point["log"]) for point in points] == [("1", str(log)), ("2", str(log)), ("3", str(other))]
    assert (points[2]["T_out [C]"], points[2]["flow [L/s]"], points[2]["point_2"]) == ("20.5", "", "7")


@pytest.mark.parametrize(
    ("t", "slope", "reason"),
    [
        (np.arange(0, 300, 2), 0, "fills 15 windows of 20 s, and a point needs 30"),
        (np.arange(0, 6000, 60), 0, "rows are 60 s apart"),
        (np.arange(0, 1200, 2), 0.001, "T is drifting by +0.6 in 10 min"),
    ],
)
def test_no_point_is_no_failure_and_has_a_reason(heatrig, tmp_path, t, slope, reason):
    result = heatrig("steady", write_log(tmp_path / "log.csv", {"T": 20 + slope * t}, t), "--watch", "T=0.1")
    assert (result.status, rows(result.out)) == (0, [])
    assert result.out.startswith("point,start,end")
    assert "no points" in result.err
    assert reason in result.err


def test_a_slower_rig_is_warned_of(heatrig, tmp_path):
    t = np.arange(0, 9000, 4)
    log = write_log(tmp_path / "log.csv", {"T": 5 * np.exp(-t / 2400)}, t)
    result = heatrig("steady", log, "--watch", "T=0.1", "--settling-time", "15min")
    assert "Warning" in result.err
    assert "time constant of about 40 min" in rows(result.out)[0]["flags"]


def test_a_slower_rig_is_waited_for_unless_a_time_is_stated(heatrig, tmp_path):
    t = np.arange(0, 12000, 4)
    result = heatrig("steady", write_log(tmp_path / "log.csv", {"T": 5 * np.exp(-t / 2400)}, t), "--watch", "T=0.1")
    (point,) = rows(result.out)
    assert "time constant of about 40 min" in result.err
    assert (point["settling_time [s]"], point["flags"]) == ("2400", "")
    assert float(point["T"]) < 0.1


@pytest.mark.parametrize(
    ("watches", "cure"),
    [
        (["T=0.1"], "--watch T=1.2,"),
        (["T=0.1", "calm=0.1"], "--watch T=1.2,"),
        (["T=0.1", "half as fast=0.1"], '--watch T=1.2 --watch "half as fast=0.6",'),
        (["T=0.01%"], "--watch T=0.12%,"),
    ],
)
def test_a_log_with_no_point_names_the_tolerance_that_gives_one(heatrig, tmp_path, watches, cure):
    # 1 mK/s for 900 s must be under 0.8 tolerances, so the least tolerance is 1.125.
    t = np.arange(0, 1200, 2)
    log = write_log(tmp_path / "log.csv", {"T": 1000 + t / 1000, "half as fast": t / 2000, "calm": t * 0}, t)
    assert f"It would give a point with {cure} flagged as" in heatrig("steady", log, "--watch", *watches).err


def test_no_tolerance_is_named_for_a_column_that_keeps_dropping_out(heatrig, tmp_path):
    t = np.arange(0, 1200, 2)
    log = write_log(tmp_path / "log.csv", {"T": np.where(t % 400 < 100, "", "20"), "other": t}, t)
    assert "would give no point either" in heatrig("steady", log, "--watch", "T=0.1").err


@pytest.mark.parametrize("bursts", [4, 250])
def test_a_log_with_gaps_is_said_to_have_gaps(heatrig, tmp_path, bursts):
    t = (np.arange(bursts)[:, None] * 30000 + np.arange(0, 300, 2)).ravel()
    result = heatrig("steady", write_log(tmp_path / "log.csv", {"T": t * 0 + 20}, t), "--watch", "T=0.1")
    assert "It has gaps. Its longest stretch without one fills 15 windows of 20 s" in result.err
    assert "apart" not in result.err


def test_the_suggested_tolerances_find_the_plateaus(heatrig, log):
    result = heatrig("steady", log)
    assert result.status == 0
    assert "(constant)" in next(line for line in result.out.splitlines() if line.startswith("valve"))
    watches = [line.split("--watch ")[1] for line in result.out.splitlines() if "--watch" in line]
    assert watches[0] == "T_out=0.1"
    assert len(rows(heatrig("steady", log, "--watch", *watches).out)) == 2


def test_the_plot_marks_accepted_stretches_only(heatrig, tmp_path):
    def green_share(slope):
        t, picture = np.arange(0, 1200, 2), tmp_path / "plot.png"
        log = write_log(tmp_path / "log.csv", {r"$\cost$": 20 + slope * t}, t)
        assert heatrig("steady", log, "--watch", r"$\cost$=0.1", "--plot", picture).status == 0
        red, green, blue, _ = imread(picture).T
        return ((green > red + 0.03) & (green > blue + 0.03)).mean()

    assert 0.3 < green_share(0) < 0.5
    assert green_share(0.01) < 0.01


def test_the_compact_exchangers_points_are_its_authors(heatrig, real_data):
    logs = sorted((real_data / "series" / "compact_hx").iterdir())
    result = heatrig("steady", *logs, "--watch", "T_f_s=0.5", "--watch", "Vazao_q=30%", "--repeats", "14")
    means = [float(point["T_f_s"]) for point in rows(result.out)]
    assert means == pytest.approx([41.67, 35.64, 33.57, 30.70, 29.67, 29.20], abs=0.03)


def test_the_sphere_is_never_steady(heatrig, real_data):
    log = real_data / "exports" / "lvm_sphere_forced_convection.txt"
    result = heatrig("steady", log, "--watch", "Temperature_1 (Filtered)=0.5", "--repeats", "14")
    assert (result.status, rows(result.out)) == (0, [])


def test_the_dip_of_a_pool_boiling_log_is_not_taken(heatrig, real_data):
    log = real_data / "series" / "pool_boiling" / "results_2022-09-14T13-20-54.csv"
    points = rows(heatrig("steady", log, "--watch", "T1cal=0.5").out)
    assert [float(point["T1cal [C]"]) for point in points] == pytest.approx([123.048], abs=0.5)


def test_no_tolerance_is_suggested_that_would_call_a_restless_column_steady(heatrig, tmp_path):
    t = np.arange(0, 300, 2)
    result = heatrig("steady", write_log(tmp_path / "log.csv", {"T [degC]": 10 + 5 * np.sin(t / 30)}, t))
    assert "never quiet" in result.out
    assert "--watch" not in result.out
