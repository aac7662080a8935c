"""Mistakes in the commands' arguments: each is told at once, with status 2, and leaves nothing behind."""

import pytest

from daq.cli.flags import read_duration
from daq.session.replay import Replay
from daq.session.writer import create_session
from tests.daq.daemons import BENCH, table, write_rig

FAST = ("--simulate", "--speed", "max")
LOG = "t [s],T_a [degC],T_b [degC]\n" + "".join(f"{t},20,30\n" for t in range(40))


@pytest.fixture
def folder(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    write_rig(tmp_path)
    write_rig(tmp_path, LOG, "log.csv")
    return tmp_path


def names(folder):
    return sorted(each.name for each in folder.iterdir())


@pytest.mark.parametrize(
    ("flags", "cause"),
    [
        *((("--duration", text), "--duration") for text in ("", "0", "-5", "inf", "nan", "1e999", "3 kg", "1:30")),
        *((("--speed", text), "--speed") for text in ("0", "nan", "fast", "1e-320")),
        *((("--listen", text), "--listen") for text in ("", "70000", "127.0.0.1:", "\u00e9" * 70 + ":0")),
        (("--session", "."), "is a folder"),
        (("--session", "/"), "is a folder"),
        (("--session", "absent/run.heatrig"), "does not exist"),
        (("--session", "log.csv/run.heatrig"), "does not exist"),
        (("--session", "log.csv", "--resume"), "not a heatrig session"),
    ],
)
def test_a_run_with_a_wrong_flag_makes_nothing(heatrig, folder, flags, cause):
    outcome = heatrig("run", "rig.toml", "--session", "run.heatrig", *FAST, "--duration", 2, *flags)
    assert (outcome.status, cause in outcome.err) == (2, True), outcome.err
    assert names(folder) == ["log.csv", "rig.toml"]


@pytest.mark.parametrize(
    ("text", "seconds"), [("90", 90), ("10m", 600), ("10 min", 600), ("1.5h", 5400), ("5ms", 0.005)]
)
def test_durations(text, seconds):
    assert read_duration("--duration", text) == pytest.approx(seconds)


def test_a_speed_beyond_any_computer_is_the_greatest(heatrig, folder):
    assert heatrig("run", "rig.toml", "--session", "s", "--simulate", "--speed", "1e308", "--duration", 3).status == 0


@pytest.mark.parametrize(
    ("out", "cause"), [("points.txt", "ending"), ("absent/points.csv", "no folder"), ("new.csv", "overwrite")]
)
def test_a_replay_refuses_its_destination_before_the_work(heatrig, folder, out, cause):
    outcome = heatrig("replay", "log.csv", "--rig", "rig.toml", "--session", "new.csv", "--out", out)
    assert (outcome.status, cause in outcome.err) == (2, True)
    assert names(folder) == ["log.csv", "rig.toml"]


@pytest.mark.parametrize("ending", ["csv", "parquet", "xlsx"])
def test_a_replay_that_fails_leaves_an_older_table_as_it_was(heatrig, folder, ending):
    older = write_rig(folder, "older", f"points.{ending}")
    outcome = heatrig("replay", "absent.csv", "--rig", "rig.toml", "--out", older)
    assert (outcome.status, "absent.csv" in outcome.err, older.read_text()) == (2, True, "older")
    assert names(folder) == ["log.csv", older.name, "rig.toml"]


@pytest.mark.parametrize("speed", ["max", 1000])
def test_an_interrupted_replay_leaves_no_part_that_would_pass_for_the_whole(heatrig, folder, mocker, speed):
    mocker.patch.object(Replay, "_keep_pace", side_effect=KeyboardInterrupt)
    outcome = heatrig("replay", "log.csv", "--rig", "rig.toml", "--speed", speed, "--session", "s", "--out", "p.csv")
    assert (outcome.status, "interrupted" in outcome.err) == (1, True)
    assert names(folder) == ["log.csv", "rig.toml"]


def test_a_log_of_one_row_gives_no_points_and_says_so(heatrig, folder):
    write_rig(folder, "".join(LOG.splitlines(True)[:2]), "log.csv")
    outcome = heatrig("replay", "log.csv", "--rig", "rig.toml", "--session", "s")
    assert (len(table(outcome)), "1 scan gave no points" in outcome.err) == (0, True)
    assert [len(table(heatrig("export", "s", "--what", what))) for what in ("scans", "windows")] == [1, 0]


def test_a_replay_with_nothing_watched_says_so(heatrig, folder):
    write_rig(folder, BENCH.replace('[steady]\nT_a = "0.5 K"\nT_b = "0.5 K"', ""))
    outcome = heatrig("replay", "log.csv", "--rig", "rig.toml")
    assert "nothing tells a steady rig" in outcome.err
    assert "steadiness not judged" in table(outcome)["flags"][0]


def test_a_thermocouple_type_that_replay_cannot_correct_is_named(heatrig, folder):
    assert heatrig("run", "rig.toml", "--session", "s", *FAST, "--duration", 2).status == 0
    write_rig(folder, BENCH.replace("thermocouple T", "thermocouple K", 1))
    said = heatrig("replay", "s", "--rig", "rig.toml").err
    assert ("T_a: the logger read logger:101 as a type T" in said, "T_b: the logger" in said) == (True, False)


def test_a_session_whose_run_was_killed_as_it_was_made(heatrig, folder):
    create_session(folder / "s")
    outcome = heatrig("replay", "s", "--session", "new")
    assert (outcome.status, "nothing to replay" in outcome.err, "new" in names(folder)) == (2, True, False)
    for what in ("points", "windows", "scans", "raw", "events"):
        assert len(table(heatrig("export", "s", "--what", what))) == 0
    assert heatrig("run", "rig.toml", "--session", "s", *FAST, "--resume", "--duration", 2).status == 0


@pytest.mark.parametrize("target", ["/", "http://", "http://127.0.0.1:port", "http://[::1"])
def test_status_of_what_cannot_be_a_run(heatrig, monkeypatch, target):
    monkeypatch.setenv("HEATRIG_TOKEN", "x" * 20)
    assert heatrig("status", target).status == 2
