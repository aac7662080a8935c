"""Verdicts during a run, and in what is made of its session."""

import math
import re
import shutil

import pandas as pd
import pytest
from prometheus_client.parser import text_string_to_metric_families
from rich.console import Console

from daq.cli.terminal.view import frame
from daq.live.api.metrics import metrics
from daq.live.run import RunOptions, open_run
from daq.rig import example_text, parse_rig
from tests.daq.daemons import receiver, table, wait_for, write_rig
from tests.released.pins import HERE

H = "h [W/m2K]"


def tube(*faults, hold="400 s", more=""):
    """`small-tube` with points of 2 minutes, on plateaus that are reached at once."""
    text = example_text("small-tube").split("[simulation]")[0]
    text = text.replace('window = "20 s"', 'window = "10 s"').replace("repeats = 30", "repeats = 12")
    return (
        f'{more}\n{text}\n[simulation]\nhold = "{hold}"\ntime_constant = "1 s"\nleak = "0 %"\nfaults = {list(faults)}\n'
    )


def run(session, text, points):
    with open_run(parse_rig(text), session, RunOptions(simulate=True, speed=math.inf, points=points)) as running:
        running.acquire()
    return running.monitor


@pytest.fixture(scope="module")
def loosened(tmp_path_factory):
    """Four good points, and then two with a wall sensor that has come loose."""
    session = tmp_path_factory.mktemp("loose") / "loose.heatrig"
    return session, run(session, tube("T_wall_3_top:loose=40%@1600"), 6)


def test_the_warning_comes_while_the_point_is_averaging(heatrig, loosened):
    points, events = (table(heatrig("export", loosened[0], "--what", what)) for what in ("points", "events"))
    assert list(points["verdict"]) == ["good"] * 4 + ["doubtful"] * 2
    assert list(points["suspects"][4:]) == ["T_wall_3_top"] * 2
    (doubt,) = events.query("kind == 'doubt'").to_dict("records")
    assert doubt["name"] == "T_wall_3_top"
    assert 1600 < doubt["t [s]"] <= points["t_end [s]"][4] - 60
    assert (abs(points[H] - points[f"true_{H}"]) < points[f"U_{H}"]).all()


def test_a_replay_gives_the_same_verdicts_and_events(heatrig, loosened, tmp_path):
    copy = tmp_path / "again.heatrig"
    assert heatrig("replay", loosened[0], "--session", copy).status == 0
    for what, same in (("points", [H, f"U_{H}", "verdict", "suspects", "advice"]), ("events", ["t [s]", "message"])):
        first, again = (table(heatrig("export", each, "--what", what))[same] for each in (loosened[0], copy))
        pd.testing.assert_frame_equal(first, again, rtol=1e-6)


def test_the_terminal_and_the_metrics_show_it(loosened):
    console, monitor = Console(width=140, height=50, color_system=None), loosened[1]
    with console.capture() as captured:
        console.print(frame(monitor, 140, 50))
    assert "POINT DOUBTFUL  Point 6 is doubtful. T_wall_3_top reads" in captured.get()
    assert "POINT TAKEN" not in captured.get()
    assert re.search(r"T_wall_3_top +\S+ degC SUSPECT", captured.get())
    families = {each.name: each.samples for each in text_string_to_metric_families(metrics(monitor).decode())}
    assert [each.labels["verdict"] for each in families["heatrig_point_verdict"] if each.value] == ["doubtful"]
    assert [each.labels["name"] for each in families["heatrig_suspect"]] == ["T_wall_3_top"]


def test_diagnose_and_the_report_find_it_in_the_session(heatrig, loosened, tmp_path):
    (row,) = table(heatrig("diagnose", loosened[0])).itertuples()
    assert (row.suspects, row.cause, row.points, row.simulated) == ("T_wall_3_top", "loose", "5 to 6", "yes")
    assert row.low < 40 < row.high
    assert heatrig("report", loosened[0], "--out", tmp_path / "report.html").status == 0
    page = (tmp_path / "report.html").read_text(encoding="utf-8")
    for words in (row.advice, "4 good, 2 doubtful", "In doubt, but used", "readings that disagree"):
        assert words in page


def test_comparisons_and_fits_mark_doubtful_points(heatrig, loosened):
    done = heatrig("compare", loosened[0], "--each-point")
    assert "Used although in doubt: points 5, 6 (T_wall_3_top is suspect)." in done.err
    assert dict(table(done)[["point", "verdict"]].to_numpy()) == {
        n: "good" if n < 5 else "doubtful" for n in range(1, 7)
    }
    assert set(table(heatrig("fit", loosened[0], "--law", "Nu = C Re^m"))["doubtful_values"]) == {2}


def test_a_sensor_that_leaves_its_own_earlier_place_is_caught(heatrig, tmp_path):
    """0.45 K is within what a ring may differ by, so the same readings pass when each row is judged alone."""
    session = tmp_path / "run.heatrig"
    points = run(session, tube("T_wall_5_side:offset=0.4K@1600"), 5).points()
    assert [point.suspects for point in points] == [()] * 4 + [("T_wall_5_side",)]
    assert "than at earlier points" in points[-1].advice
    assert heatrig("export", session, "--out", tmp_path / "points.csv").status == 0
    assert set(table(heatrig("reduce", "small-tube", tmp_path / "points.csv"))["verdict"]) == {"good"}


def test_a_sensor_that_lies_for_part_of_a_point_is_not_lost_in_its_mean(tmp_path):
    (point,) = run(tmp_path / "run.heatrig", tube("T_wall_3_top:offset=-1K@0+60"), 1).points()
    assert point.t_start < 30
    assert (point.verdict, point.suspects) == ("doubtful", ("T_wall_3_top",))


@pytest.mark.parametrize(("fault", "windows"), [("open", 2), ("loose=40%", 7)])
def test_a_warning_follows_its_fault_within_a_few_windows(tmp_path, fault, windows):
    monitor = run(tmp_path / "run.heatrig", tube(f"T_wall_3_top:{fault}@75"), 1)
    (doubt,) = (event for _, event in monitor.events() if event.kind == "doubt")
    assert 75 < doubt.t < min(75 + 10 * windows, monitor.points()[0].t_end)


def test_an_operator_who_is_warned_can_exclude_the_sensor_and_repeat(daemon, heatrig, tmp_path):
    with receiver() as (url, posted):
        rig = write_rig(tmp_path, tube("T_wall_3_top:open", hold="10 h", more=f'webhook = "{url}"'))
        running = daemon(rig, tmp_path / "run.heatrig", "--simulate", "--speed", "40")
        status = wait_for(lambda: (status := running.status())["last_point"] and status)
        assert (status["last_point"]["verdict"], status["preview"]["verdict"]) == ("unusable", "unusable")
        assert "Point 1 is unusable. There is no h, as T_wall_3_top" in heatrig("status", running.session).out
        running.client.act("exclude", channel="T_wall_3_top", reason="open")
        running.client.act("repeat")
        wait_for(lambda: running.status()["last_point"]["point"] == 2)
        assert [each["verdict"] for each in running.client.get("/points")] == ["unusable", "good"]
        wait_for(lambda: len(posted) == 4)
        assert [each["kind"] for each in posted] == ["doubt", "point", "doubt cleared", "point"]


def test_fits_leave_out_unusable_points_unless_asked(heatrig, tmp_path):
    points = tmp_path / "points.csv"
    rows = ["1e4,100,ok,good", "2e4,200,ok,Good", "4e4,400,ok,good", "8e4,1,ok,unusable", "9e4,900,failed,unusable"]
    points.write_text("\n".join(["Re,Nu,balance_status,Verdict", *rows]), encoding="utf-8")
    fit = ("fit", points, "--law", "Nu = C Re^1")
    done = heatrig(*fit)
    assert "Left out (unusable): point 4. Use --include unusable" in done.err
    assert table(done)[["value", "values"]].to_numpy().tolist() == [[pytest.approx(0.01), 3]]
    assert [table(heatrig(*fit, "--include", mark))["values"][0] for mark in ("failed", "unusable")] == [4, 4]


def test_a_released_session_gets_its_verdicts_when_it_is_read(heatrig, tmp_path):
    session = shutil.copy(HERE / "format-1.heatrig", tmp_path)
    stored, points = pd.read_csv(HERE / "format-1.points.csv"), table(heatrig("export", session))
    assert "verdict" not in stored
    expected = [
        "unusable" if isinstance(row.rejected, str) else "doubtful" if row.forced == "yes" else "good"
        for row in stored.itertuples()
    ]
    assert list(points["verdict"]) == expected
    assert len(set(expected)) > 1
