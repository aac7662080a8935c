"""What the gate has learnt is the same in a run, in its resumption and in their replay."""

import pytest

from daq.session.opening import open_journal
from daq.session.reader import open_session
from daq.session.replay import Replay
from tests.daq.daemons import BENCH, write_rig

SLOW = '\n[simulation]\ntime_constant = "60 s"\nhold = "500 s"\n'


def run(heatrig, rig, session, duration, *flags):
    flags = ("--simulate", "--speed", "max", "--duration", duration, *flags)
    assert heatrig("run", rig, "--session", session, *flags).status == 0
    with open_session(session) as reader:
        return reader.points()


def essence(points):
    return [(point.t_start, point.row["settling_time [s]"], point.flags, point.means) for point in points]


def test_a_run_its_resumption_and_their_replay_agree(heatrig, tmp_path):
    session = tmp_path / "slow.heatrig"
    (first,) = run(heatrig, write_rig(tmp_path, BENCH + SLOW), session, 300)
    assert first.row["settling_time [s]"] == pytest.approx(60, rel=0.15)

    # This rig is fast, so only the first run can have taught the longer time.
    points = run(heatrig, write_rig(tmp_path, BENCH), session, 200, "--resume")
    assert len(points) > 1
    assert {point.row["settling_time [s]"] for point in points} == {first.row["settling_time [s]"]}
    for block in (1, 7, 1000):
        with open_journal(session, block=block) as journal:
            assert essence(point for step in Replay(journal) for point in step.points) == essence(points)


def test_a_time_that_is_stated_on_resuming_replaces_the_learnt_one(heatrig, tmp_path):
    session = tmp_path / "slow.heatrig"
    run(heatrig, write_rig(tmp_path, BENCH + SLOW), session, 300)
    points = run(heatrig, write_rig(tmp_path, BENCH + 'settling_time = "25 s"\n'), session, 200, "--resume")
    assert {point.row["settling_time [s]"] for point in points[1:]} == {25}
