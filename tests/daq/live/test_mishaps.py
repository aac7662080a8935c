"""Trouble at the worst moment, which a kill or a full disk at a random one would seldom find."""

import contextlib
import errno
import math
import sqlite3
import tempfile
import threading
import time

import pandas as pd
import pytest

from daq.errors import HeatrigError
from daq.live.run import RunOptions, open_run
from daq.pipeline.actions import Capture
from daq.pipeline.pipeline import Pipeline
from daq.rig import parse_rig
from daq.session import lock
from daq.session.reader import open_session
from daq.session.writer import SessionWriter
from tests.daq.daemons import BENCH, table, write_rig

FAST = ("--simulate", "--speed", "max")


def fast_run(session, **options):
    return open_run(parse_rig(BENCH), session, RunOptions(simulate=True, speed=math.inf, **options))


@pytest.mark.parametrize("earlier_runs", [0, 1])
def test_a_point_that_a_kill_kept_from_the_file_is_stored_on_resuming(heatrig, rig, session, earlier_runs):
    resume = ("run", rig, "--session", session, *FAST, "--resume")
    for _ in range(earlier_runs + 1):
        assert heatrig(*resume, "--points", 1).status == 0
    before = table(heatrig("export", session))
    with contextlib.closing(sqlite3.connect(session)) as database, database:
        for name, rows in (("points", 1), ("actions", 1), ("events", 2)):
            database.execute(f"DELETE FROM {name} WHERE id > (SELECT max(id) FROM {name}) - {rows}")
    assert heatrig(*resume, "--points", 1).status == 0
    points = table(heatrig("export", session))
    pd.testing.assert_frame_equal(points[:-1], before)
    pd.testing.assert_frame_equal(points, table(heatrig("replay", session)))
    assert list(table(heatrig("export", session, "--what", "events"))["kind"]).count("point") == len(points)


def test_a_kill_during_a_capture_leaves_no_capture_without_its_point(session, mocker):
    with fast_run(session) as run:
        for _ in range(10):
            run._scan()
        mocker.patch("daq.pipeline.reporting.point_cells", side_effect=SystemExit)
        with pytest.raises(SystemExit):
            run._recorder.add_action(Capture())
    with open_session(session) as stored:
        assert "capture" not in [entry.action.kind for entry in stored.entries]


def test_no_old_value_is_shown_while_reduction_fails(session, mocker):
    with fast_run(session) as run:
        run._scan()
        assert run.monitor.channels()[0].value is not None
        mocker.patch.object(Pipeline, "push", side_effect=ZeroDivisionError)
        run._scan()
        assert {each.value for each in run.monitor.channels()} == {None}
        assert run.monitor.status().state == "fault"
    assert run.monitor.status().scans == 2


def test_a_run_that_ends_on_a_full_disk_saves_its_scans_elsewhere(heatrig, session, tmp_path, monkeypatch):
    (elsewhere := tmp_path / "elsewhere").mkdir()
    monkeypatch.setattr(tempfile, "tempdir", str(elsewhere))
    with (
        pytest.raises(HeatrigError, match=r"the disk is full.*A copy with all of them"),
        fast_run(session, duration=300) as run,
    ):
        run._scan()
        run._recorder.writer.commit()
        with run._recorder.writer._database_guard:
            run._recorder.writer._database.execute("PRAGMA max_page_count = 1")
        run.acquire()
    (copy,) = elsewhere.glob("*/*")
    exported = heatrig("export", copy, "--what", "raw")
    assert (list(table(exported)["t [s]"]), "cleanly" in exported.err) == (list(range(300)), False)
    assert 0 < len(table(heatrig("export", session, "--what", "raw"))) < 300


def test_stop_does_not_call_a_session_closed_that_is_not(heatrig, session, mocker):
    with fast_run(session) as run:
        run._scan()
    mocker.patch("daq.live.api.client.Client")
    outcome = heatrig("stop", session)
    assert (outcome.status, "could not close" in outcome.err) == (1, True)


def test_a_disk_that_is_full_at_the_start_leaves_nothing_in_the_way(heatrig, rig, session, mocker):
    mocker.patch("daq.live.api.access.os.fdopen", side_effect=OSError(errno.ENOSPC, "No space left on device"))
    outcome = heatrig("run", rig, "--session", session, *FAST, "--duration", 3)
    assert (outcome.status, "No space left" in outcome.err) == (1, True)
    assert list(session.parent.iterdir()) == [rig]


def test_a_resume_that_fails_keeps_the_session(heatrig, rig, session, mocker):
    arguments = ("run", rig, "--session", session, *FAST, "--duration", 3, "--resume")
    assert heatrig(*arguments).status == 0
    mocker.patch.object(SessionWriter, "__init__", side_effect=HeatrigError("refused"))
    assert heatrig(*arguments).status == 1
    assert len(table(heatrig("export", session, "--what", "raw"))) == 3


def test_writers_that_come_and_go_never_hold_the_lock_together(session):
    inside, together = [], []

    def contend():
        for _ in range(40):
            with contextlib.suppress(HeatrigError), lock.writing(session):
                inside.append(None)
                time.sleep(0.001)
                together.append(len(inside))
                inside.pop()

    threads = [threading.Thread(target=contend) for _ in range(4)]
    for thread in threads:
        thread.start()
    for thread in threads:
        thread.join()
    assert set(together) == {1}


def test_each_export_keeps_apart_the_units_of_a_resumed_session(heatrig, session, tmp_path):
    for text in (BENCH, BENCH.replace('unit = "kPa", accuracy', 'unit = "bar", accuracy')):
        assert (
            heatrig("run", write_rig(tmp_path, text), "--session", session, *FAST, "--resume", "--points", 1).status
            == 0
        )
    for what in ("points", "windows", "scans"):
        rows = table(heatrig("export", session, "--what", what))
        assert (rows["P [kPa]"].isna() != rows["P [bar]"].isna()).all()
        assert rows["P [kPa]"].mean() == pytest.approx(100 * rows["P [bar]"].mean(), rel=0.5)


def test_exported_scans_are_not_calibrated_a_second_time(heatrig, tmp_path):
    text = '[channels]\nT = { column = "T", unit = "degC", calibration = { polynomial = [1, 1] } }\n'
    rig = write_rig(tmp_path, f'name = "Log"\n{text}[steady]\nT = "1 K"\n[averaging]\nwindow = "4 s"\nrepeats = 3\n')
    log = write_rig(tmp_path, "t [s],T [degC]\n" + "".join(f"{t},20\n" for t in range(40)), "log.csv")
    session, scans = tmp_path / "log.heatrig", tmp_path / "scans.csv"
    first = table(heatrig("replay", log, "--rig", rig, "--session", session))
    assert heatrig("export", session, "--what", "scans", "--out", scans).status == 0
    assert [*first["T [degC]"], *table(heatrig("replay", scans, "--rig", rig))["T [degC]"]] == pytest.approx([21, 21])
