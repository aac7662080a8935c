"""The demo, from the wire to its points, and what can be done with its session."""

import contextlib
import hashlib
import io

import numpy as np
import pandas as pd
import pytest

from daq.cli.main import main
from daq.rig import example_text
from daq.session.opening import open_journal
from daq.session.reader import open_session
from daq.session.replay import Replay
from tests.daq.daemons import table, write_rig


@pytest.fixture(scope="module")
def demo(tmp_path_factory):
    folder, said = tmp_path_factory.mktemp("demo"), io.StringIO()
    with contextlib.chdir(folder), contextlib.redirect_stderr(said):
        assert main(["demo"]) == 0
    assert str((folder / "demo.heatrig").resolve()) in said.getvalue()
    assert [each.name for each in folder.iterdir()] == ["demo.heatrig"]
    return folder / "demo.heatrig"


def test_good_points_have_the_plants_h_and_the_leak_fails(demo, heatrig):
    points = table(heatrig("export", demo, "--what", "points"))
    good = points[points["balance_status"] == "ok"]
    assert len(good) == 4
    assert list(points["balance_status"]).count("failed") == 1
    np.testing.assert_allclose(good["h [W/m2K]"], good["true_h [W/m2K]"], rtol=0.03)
    np.testing.assert_allclose(good["dP [Pa]"], good["true_dP [Pa]"], rtol=0.01)
    assert list(points["t_end [s]"] - points["t_start [s]"]) == [600] * 5
    assert list(pd.to_datetime(points["end"]) - pd.to_datetime(points["start"])) == [pd.Timedelta("600s")] * 5
    assert set(points["simulated"]) == {"yes"}


def test_the_failed_balance_is_announced_while_its_point_is_being_taken(demo, heatrig):
    points, events = (table(heatrig("export", demo, "--what", what)) for what in ("points", "events"))
    (failed,) = points[points["balance_status"] == "failed"].to_dict("records")
    (announced,) = events[events["kind"] == "balance failed"]["t [s]"]
    assert failed["t_start [s]"] - 300 < announced < failed["t_end [s]"] - 60


def test_stored_heat_upsets_the_windows_balance_but_raises_no_alarm(demo, heatrig):
    windows, events = (table(heatrig("export", demo, "--what", what)) for what in ("windows", "events"))
    upset = windows[(windows["balance_status"] == "failed") & (windows["steady"] == "no")]
    (announced,) = events[events["kind"] == "balance failed"]["t [s]"]
    assert upset["t_end [s]"].min() < announced - 1000


def test_a_point_is_the_mean_of_its_scans(demo, heatrig):
    points, scans = (table(heatrig("export", demo, "--what", what)) for what in ("points", "scans"))
    assert list(scans.columns[:2]) == ["time", "t [s]"]
    for point in points.to_dict("records"):
        own = scans[(scans["t [s]"] >= point["t_start [s]"]) & (scans["t [s]"] < point["t_end [s]"])]
        assert (own.index[0], own.index[-1]) == (point["first_scan"], point["last_scan"])
        assert point["T_hot_3 [degC]"] == pytest.approx(own["T_hot_3 [degC]"].mean(), abs=1e-9)
        assert point["sd_m_hot [kg/h]"] == pytest.approx(own["m_hot [kg/h]"].std(), rel=1e-6)
        assert point["h [W/m2K]"] == pytest.approx(own["h [W/m2K]"].mean(), rel=2e-3)


def test_raw_readings_are_the_instruments_own(demo, heatrig):
    raw, scans = (table(heatrig("export", demo, "--what", what)) for what in ("raw", "scans"))
    # 4-20 mA across 250 ohm is 1 to 5 V, for 0 to 10 kPa.
    np.testing.assert_allclose((raw["dP_1 [V]"] - 1) / 4 * 10_000, scans["dP_1 [Pa]"], rtol=1e-9)
    np.testing.assert_allclose(raw["P_in [bar]"] * 100, scans["P_in [kPa]"], rtol=1e-9)


@pytest.mark.parametrize("block", [1, 7, 100_000])
def test_replay_gives_the_same_points_and_events_at_any_block_size(demo, block):
    with open_session(demo) as session:
        stored, events = session.points(), list(session.events())
    with open_journal(demo, block=block) as journal:
        steps = list(Replay(journal))
    replayed = [point for step in steps for point in step.points]
    assert len(replayed) == len(stored)
    for again, first in zip(replayed, stored, strict=True):
        row = again.listed(demo.name, []).row
        pd.testing.assert_frame_equal(pd.DataFrame([row]), pd.DataFrame([first.row]), rtol=1e-9, atol=0)
    assert sorted(str(event) for step in steps for event in step.events) == sorted(map(str, events))


def test_a_stored_point_comes_back_as_the_pipeline_made_it(demo):
    with open_session(demo) as session:
        stored = session.points()[2]
    with open_journal(demo) as journal:
        made = [point for step in Replay(journal) for point in step.points][2]
    assert stored.values.keys() == made.values.keys()
    for name, value in made.values.items():
        assert stored.values[name][:2] == pytest.approx(value[:2], rel=1e-9, nan_ok=True), name
    assert stored.values["T_hot_3"].value == pytest.approx(stored.row["T_hot_3 [degC]"] + 273.15)
    assert pytest.approx(stored.row["U_m_hot [kg/h]"] / 3600) == stored.values["m_hot"].U
    assert (stored.flags, stored.forced, stored.balance_status) == (made.flags, False, "failed")


def test_a_corrected_calibration_repairs_the_run_and_leaves_its_file_alone(demo, heatrig, tmp_path):
    before = hashlib.sha256(demo.read_bytes()).digest()
    text = example_text("small-tube").replace("\nm_hot = { ", "\nm_hot = { calibration = { polynomial = [0, 1.02] }, ")
    old = table(heatrig("export", demo))
    new = table(heatrig("replay", demo, "--rig", write_rig(tmp_path, text), "--session", tmp_path / "new.heatrig"))
    for column, factor in (("m_hot [kg/h]", 1.02), ("Q_hot [W]", 1.02), ("Re", 1.02), ("Q_cold [W]", 1)):
        np.testing.assert_allclose(new[column], factor * old[column], rtol=1e-6)
    # The fall through the wall grows with the heat too, which adds a little.
    np.testing.assert_allclose(new["h [W/m2K]"], 1.02 * old["h [W/m2K]"], rtol=1e-3)
    pd.testing.assert_frame_equal(table(heatrig("export", tmp_path / "new.heatrig")), new)
    assert set(new["simulated"]) == {"yes"}
    assert hashlib.sha256(demo.read_bytes()).digest() == before


def test_the_rig_file_comes_back_out_of_the_session(demo, heatrig, tmp_path):
    out = write_rig(tmp_path, "mine")
    assert heatrig("export", demo, "--what", "rig", "--out", out).status == 2
    assert heatrig("export", demo, "--what", "rig", "--out", tmp_path / "back.toml").status == 0
    assert (out.read_text(), (tmp_path / "back.toml").read_text("utf-8")) == ("mine", example_text("small-tube"))


def test_crossed_wires_are_mended_by_their_terminals(demo, heatrig, tmp_path):
    text = example_text("small-tube").replace(":201", ":X").replace(":204", ":201").replace(":X", ":204")
    old, new = table(heatrig("export", demo)), table(heatrig("replay", demo, "--rig", write_rig(tmp_path, text)))
    assert list(new["T_wall_1_top [degC]"]) == list(old["T_wall_2_top [degC]"])


def test_exported_scans_replay_as_a_log_but_raw_readings_are_refused(demo, heatrig, tmp_path):
    for what in ("scans", "raw"):
        assert heatrig("export", demo, "--what", what, "--out", tmp_path / f"{what}.csv").status == 0
    again = table(heatrig("replay", tmp_path / "scans.csv", "--rig", "small-tube"))
    np.testing.assert_allclose(again["h [W/m2K]"], table(heatrig("export", demo))["h [W/m2K]"], rtol=1e-9)
    refused = heatrig("replay", tmp_path / "raw.csv", "--rig", "small-tube")
    assert refused.status == 2
    assert "raw readings" in refused.err


@pytest.mark.parametrize("ending", ["parquet", "xlsx"])
def test_other_formats_hold_the_same_points(demo, heatrig, tmp_path, ending):
    out = tmp_path / f"points.{ending}"
    assert heatrig("export", demo, "--out", out).status == 0
    read = pd.read_parquet(out) if ending == "parquet" else pd.read_excel(out)
    np.testing.assert_allclose(read["h [W/m2K]"], table(heatrig("export", demo))["h [W/m2K]"], rtol=1e-12)


def test_nothing_overwrites_a_session(demo, heatrig):
    before = demo.read_bytes()
    for arguments in (
        ("run", "small-tube", "--simulate", "--session", demo),
        ("replay", demo, "--session", demo),
        ("export", demo, "--out", demo),
    ):
        outcome = heatrig(*arguments)
        assert outcome.status == 2
        assert "overwrit" in outcome.err
    assert demo.read_bytes() == before
