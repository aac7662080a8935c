"""The commands that talk to a run."""

import json

import pandas as pd

from tests.daq.daemons import BENCH, table, wait_for, write_rig


def test_every_action_is_recorded_so_that_replay_gives_the_same_points(daemon, heatrig, tmp_path):
    session, rig = tmp_path / "run.heatrig", write_rig(tmp_path)
    run = daemon(rig, session, "--simulate", "--speed", 20)
    run.more_scans(6)
    for command, *arguments in (
        ("note", "=SUM(A1) [bold]valve\x1b[2J 2 열림"),
        ("label", "tube B"),
        ("set", "P_atm=992 hPa"),
        ("tolerance", "T_a=50K", "P=20%"),
        ("exclude", "T_b", "--reason", "came off"),
    ):
        outcome = heatrig(command, session, *arguments)
        assert outcome.status == 0, outcome.err
    assert "entered 0:00:" in heatrig("status", session).out
    run.more_scans(20)
    assert "forced" in heatrig("capture", session).err
    forced = json.loads(heatrig("status", session, "--json").out)["points"]
    assert heatrig("repeat", session).status == 0
    wait_for(lambda: run.status()["points"] > forced)
    assert heatrig("reject", session, forced, "--reason", "not steady").status == 0
    assert heatrig("stop", session).status == 0
    assert run.process.wait(60) == 0
    assert "\x1b" not in run.log

    points = table(heatrig("export", session))
    pd.testing.assert_frame_equal(table(heatrig("replay", session)), points)
    point = points.iloc[forced - 1]
    assert (point["forced"], point["rejected"], point["label"]) == ("yes", "not steady", "tube B")
    assert pd.isna(points["rejected"].iloc[-1])
    events = table(heatrig("export", session, "--what", "events"))
    assert events.set_index("kind")["message"]["note"].startswith("'=SUM(A1) [bold]valve")

    # Another rig file replaces the recorded tolerances, and keeps the rest.
    strict = write_rig(tmp_path, BENCH.replace('T_a = "0.5 K"', 'T_a = "0.000001 K"'), "strict.toml")
    (kept,) = table(heatrig("replay", session, "--rig", strict)).to_dict("records")
    assert (kept["forced"], kept["rejected"], kept["P_atm [kPa]"]) == ("yes", "not steady", point["P_atm [kPa]"])


def test_a_finished_session_can_be_asked_about_and_have_a_point_rejected(heatrig, tmp_path):
    session = tmp_path / "run.heatrig"
    flags = ("--simulate", "--speed", "max", "--points", 2)
    assert heatrig("run", write_rig(tmp_path), "--session", session, *flags).status == 0
    for arguments in (("note", session, "late"), ("stop", session), ("status", session)):
        outcome = heatrig(*arguments)
        assert (outcome.status, "No run is writing" in outcome.err) == (2, True)
    assert json.loads(heatrig("status", session, "--json").out)["points"] == 2
    assert heatrig("reject", session, 3, "--reason", "none such").status == 2
    assert heatrig("reject", session, 2, "--reason", "air in the line").status == 0
    for command in ("export", "replay"):
        outcome = heatrig(command, session)
        assert list(table(outcome)["rejected"].fillna("")) == ["", "air in the line"]
        assert "cleanly" not in outcome.err
