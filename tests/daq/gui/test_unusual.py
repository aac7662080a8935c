"""Rigs, sessions and states in which the window could show something plausible and wrong."""

import contextlib
import sqlite3
from dataclasses import replace

import numpy as np
import pytest

from daq.gui.feeds import RecordedFeed, View
from daq.gui.plots.campaign import CampaignPlot
from daq.gui.plotted import PlottedPoints
from daq.gui.theme import LIGHT
from daq.gui.verdict import verdict
from daq.rig import example_text, parse_rig
from tests.daq.daemons import BENCH, write_rig
from tests.daq.gui.operator import point_with

STEADY = '[simulation]\nhold = "10 h"\ntime_constant = "1 s"\n'


@pytest.fixture
def record(heatrig, tmp_path):
    """Runs a rig file's text for 40 s, each time into the same session."""

    def run(text=BENCH):
        session, rig = tmp_path / "run.heatrig", write_rig(tmp_path, text + STEADY)
        flags = ("--simulate", "--speed", "max", "--duration", "40", "--resume")
        outcome = heatrig("run", rig, "--session", session, *flags)
        assert outcome.status == 0, outcome.err
        return session

    return run


def alter(session, statement):
    with contextlib.closing(sqlite3.connect(session)) as database, database:
        database.execute(statement)


def see_everything(user):
    for tabs in (user.panel.plots, user.panel.tables):
        for place in range(tabs.count()):
            tabs.setCurrentIndex(place)
            user.window.grab()


def test_with_no_tolerances_nothing_is_called_steady(open_window, record):
    user = open_window(record(BENCH.replace('T_a = "0.5 K"\nT_b = "0.5 K"\n', "")))
    see_everything(user)
    assert "steadiness not judged" in user.panel.glance.state.words
    assert " ± " in user.rows("points")[0][2]
    user.panel.playback.slider.setValue(5)
    user.wait(lambda: user.state == "AVERAGING 1 of 3")
    assert "steadiness is not judged" in user.panel.glance.state.words


def test_a_doubtful_value_is_not_a_plain_large_number(open_window, coil_session):
    panel = open_window(coil_session).panel
    channels = [each.model_copy(update={"quality": "out of range"}) for each in panel.frame.channels]
    panel.display(replace(panel.frame, channels=channels))
    assert "OUT OF RANGE" in panel.glance.figures[0].words


def test_a_full_disk_is_told_however_old_the_last_stored_scan(record):
    frame, fault = RecordedFeed(record()).frame(View()), "The session cannot be written: the disk is full"
    for t, title in ((None, "FAULT"), (39.0, "NO NEW SCANS")):
        status = frame.status.model_copy(
            update={"t": t, "age": 60, "state": "fault", "message": fault, "faults": [fault]}
        )
        told = verdict(replace(frame, link="live", status=status))
        assert (told.title, fault in told.detail) == (title, True)


def test_a_unit_that_changed_at_a_resume_is_the_same_throughout_a_frame(record):
    record()
    session = record(BENCH.replace('"gauge:pressure", unit = "kPa"', '"gauge:pressure", unit = "bar"'))
    feed = RecordedFeed(session)
    kilopascals = feed.campaign.points[0].row["P [kPa]"]
    for position, unit, expected in ((39, "kPa", kilopascals), (np.inf, "bar", kilopascals / 100)):
        frame = feed.frame(View(names=("P",), position=position))
        assert [each.unit for each in frame.channels if each.name == "P"] == [unit]
        assert np.nanmedian(frame.lines.low) == pytest.approx(expected, rel=0.01)
        assert frame.campaign.values("P")[0, 0] == pytest.approx(expected)


def test_the_only_point_is_in_sight_with_its_error_bar_and_a_distant_correlation(qtbot, record):
    lines = [line for line in example_text("small-tube").splitlines() if not line.startswith("compare")]
    point = point_with(Re=1e4, Pr=1.0, Nu=(70.0, 30.0), h=7e3)
    campaign = PlottedPoints([point], parse_rig("\n".join(['compare = ["gnielinski"]', *lines])))
    plot = CampaignPlot(LIGHT)
    qtbot.addWidget(plot)
    plot.display(replace(RecordedFeed(record()).frame(View()), campaign=campaign))
    low, high = plot.plot.vb.viewRange()[1]
    assert low < 35.4  # Gnielinski's, by hand
    assert high > 100


def test_a_session_with_no_scans_opens(open_window, record):
    session = record()
    for table in ("scans", "points"):
        alter(session, f"DELETE FROM {table}")
    alter(session, "DELETE FROM actions WHERE id > (SELECT min(id) FROM actions)")
    user = open_window(session)
    see_everything(user)
    assert user.state.startswith("SETTLING")
    assert user.channel("T_a")[-1] == "no value"
    assert "not closed cleanly" in user.panel.message.text


def test_a_damaged_session_opens_with_a_warning(open_window, record):
    record()
    session = record()
    alter(session, "UPDATE scans SET crc = crc + 1 WHERE first = 0")
    user = open_window(session)
    see_everything(user)
    assert "some of its scans cannot be read" in user.panel.message.text
    assert user.line("T_a")[0][0] > 0


def test_a_replayed_log_opens_though_it_has_no_date_and_lacks_channels(open_window, heatrig, rig):
    log, session = rig.with_name("log.csv"), rig.with_name("log.heatrig")
    log.write_text("t [s],T_a [degC],T_b [degC]\n" + "".join(f"{t},20.5,21\n" for t in range(60)))
    assert heatrig("replay", log, "--rig", rig, "--session", session).status == 0
    user = open_window(session)
    see_everything(user)
    assert (user.badges(), user.state) == (["REPLAY"], "POINT 1 TAKEN")
    assert user.line("T_a")[1].tolist() == [20.5] * 60
    assert user.channel("P")[-1] == "no value"
