"""A scan never waits for the disk."""

import contextlib
import sqlite3
import tempfile
import threading

import pytest

from daq.errors import HeatrigError
from daq.live.run import RunOptions, open_run
from daq.rig import load_rig
from daq.session.writer import SessionWriter
from tests.daq.daemons import table, wait_for


@contextlib.contextmanager
def locked(session):
    with contextlib.closing(sqlite3.connect(session, isolation_level=None, timeout=30)) as browser:
        browser.execute("BEGIN IMMEDIATE")
        yield lambda: browser.execute("SELECT count(*) FROM scans").fetchone()[0]


@contextlib.contextmanager
def running(rig, session):
    """A run on a thread of this process."""
    with open_run(load_rig(rig), session, RunOptions()) as run:
        thread = threading.Thread(target=run.acquire)
        thread.start()
        try:
            yield run.monitor
        finally:
            run.stop()
            thread.join()


def told(monitor, kind):
    return [event.message for _, event in monitor.events() if event.kind == kind]


def test_another_programs_lock_stops_no_scan_and_is_named(daemon, heatrig, scripted, session):
    run = daemon(scripted(20), session)
    with locked(session) as in_the_file:
        status = wait_for(lambda: (status := run.status())["faults"] and status)
        assert status["faults"] == ["The session cannot be written: another program has locked it"]
        wait_for(lambda: run.status()["t"] > status["t"] + 1)
        noted = heatrig("note", session, "while it is locked")
        assert "not in the session yet: another program has locked it" in noted.err
        assert run.status()["scans"] == in_the_file()
        (alarm,) = run.events("session locked")
        assert (alarm["level"], "Close it in that program" in alarm["message"]) == ("alarm", True)
    wait_for(lambda: run.events("disk restored"))
    run.stop()
    raw, events = (table(heatrig("export", session, "--what", what)) for what in ("raw", "events"))
    assert list(raw["raw_scan"]) == list(range(len(raw)))
    assert raw["t [s]"].between(status["t"], status["t"] + 1).any()
    assert {"gap", "disk full"}.isdisjoint(events["kind"])
    assert "while it is locked" in list(events["message"])


def test_a_disk_that_hangs_stops_no_scan_and_no_alarm(heatrig, scripted, session, mocker):
    sync, answering = SessionWriter._sync, threading.Event()
    mocker.patch("daq.session.writer.SLOW_DISK", 0.2)
    with running(scripted(*[20] * 30, 95, after='[alarms]\nT = { high = "80 degC" }'), session) as monitor:
        mocker.patch.object(SessionWriter, "_sync", lambda self: answering.wait() and sync(self))
        try:
            wait_for(lambda: told(monitor, "disk slow") and told(monitor, "alarm"))
            stuck = monitor.status()
            wait_for(lambda: monitor.status().t > stuck.t + 0.5)
            assert monitor.status().scans == stuck.scans
        finally:
            answering.set()
        wait_for(lambda: told(monitor, "disk restored"))
    assert list(table(heatrig("export", session, "--what", "raw"))["T [degC]"][:31]) == [20] * 30 + [95]


def test_past_the_bound_scans_are_lost_and_counted_but_limits_are_judged(heatrig, scripted, session, tmp_path, mocker):
    mocker.patch("daq.session.writer.MAX_BACKLOG_BYTES", 3000)
    hot = tmp_path / "hot"
    rig = scripted(f"20 + 75 * __import__('os').path.exists({str(hot)!r})", after='[alarms]\nT = { high = "80 degC" }')
    with running(rig, session) as monitor:
        with locked(session):
            wait_for(lambda: told(monitor, "scans lost"))
            hot.touch()
            wait_for(lambda: monitor.status().alarms == ["T is above its limit of 80 degC"])
        wait_for(lambda: told(monitor, "disk restored"))
    events = table(heatrig("export", session, "--what", "events")).set_index("kind")["message"]
    assert events["alarm"] == "T is above its limit of 80 degC: 95 degC."
    assert "Memory had no room for" in events["disk restored"]


def test_a_run_that_ends_while_locked_saves_its_scans_elsewhere(heatrig, scripted, session, tmp_path, mocker):
    mocker.patch("daq.session.writer._CLOSING_PATIENCE", 0.1)
    mocker.patch.object(tempfile, "tempdir", str(tmp_path))
    with contextlib.ExitStack() as stack, pytest.raises(HeatrigError, match=r"has locked it.*A copy with all of them"):  # noqa: SIM117
        with running(scripted(20), session) as monitor:
            in_the_file = stack.enter_context(locked(session))()
            wait_for(lambda: told(monitor, "session locked"))
    (copy,) = tmp_path.glob("heatrig-*/*")
    assert len(table(heatrig("export", copy, "--what", "raw"))) > in_the_file
