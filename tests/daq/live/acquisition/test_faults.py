"""Runs whose instruments fail, through the real drivers."""

import itertools
import socket
import time

import numpy as np
import pytest

from daq.live.simulation.simulation import Simulation
from daq.rig import example_text, parse_rig
from reduction.model import Model
from tests.daq.daemons import BENCH, table, write_rig


def run(heatrig, folder, name, *flags, text=BENCH):
    session = folder / f"{name}.heatrig"
    outcome = heatrig("run", write_rig(folder, text), "--session", session, *flags)
    assert outcome.status == 0, outcome.err
    return lambda what: table(heatrig("export", session, "--what", what))


def test_a_seed_gives_the_same_scans_at_any_speed(heatrig, tmp_path):
    def readings(speed, seed):
        flags = ("--simulate", "--duration", "30s", "--speed", speed, "--seed", seed)
        return run(heatrig, tmp_path, f"{speed}-{seed}", *flags)("raw").drop(columns="time")

    fast = readings("max", 1)
    assert list(fast["t [s]"]) == list(range(30))
    assert fast.equals(readings(50, 1))
    assert not fast.equals(readings("max", 2))


@pytest.mark.parametrize("fault", ["drop", "power"])
def test_a_logger_lost_for_a_minute_costs_no_other_reading_and_no_point_spans_the_gap(heatrig, tmp_path, fault):
    text = example_text("small-tube").replace("repeats = 30", "repeats = 10")
    flags = ("--simulate", "--speed", "max", "--points", 2)
    first = run(heatrig, tmp_path, "sound", "--simulate", "--speed", "max", "--points", 1, text=text)("points")
    lost_at = int(first["t_end [s]"][0]) - 150
    export = run(heatrig, tmp_path, "lost", *flags, "--fault", f"logger:{fault}@{lost_at}+60", text=text)
    raw, points, events = export("raw"), export("points"), export("events")
    missing = raw[raw["T_hot_0 [degC]"].isna()]
    assert missing["t [s]"].min() == lost_at
    assert lost_at + 58 <= missing["t [s]"].max() < lost_at + 80
    assert missing["faults"].str.contains("T_hot_0: ").all()
    assert raw[["m_hot [kg/h]", "P_in [bar]"]].notna().all(axis=None)
    assert (points["t_start [s]"] >= lost_at + 60).all()
    np.testing.assert_allclose(points["h [W/m2K]"], points["true_h [W/m2K]"], rtol=0.03)
    assert points["true_h [W/m2K]"][0] == first["true_h [W/m2K]"][0]
    assert list(events[events["name"] == "logger"]["kind"]) == ["instrument lost", "instrument regained"]


def test_a_silent_instrument_leaves_the_others_on_schedule(heatrig, tmp_path):
    text = BENCH.replace('timeout = "2 s"', 'timeout = "3 s"')
    flags = ("--simulate", "--duration", "5s", "--fault", "logger:silent@1+100")
    export = run(heatrig, tmp_path, "silent", *flags, text=text)
    raw = export("raw")
    assert raw["P [bar]"].notna().all()
    assert list(raw["T_a [degC]"].isna()) == [False, True, True, True, True]
    assert "within the scan" in export("events").set_index("kind")["message"]["instrument lost"]


def test_overruns_are_counted_and_told_once(heatrig, tmp_path):
    rig = parse_rig(BENCH.replace('"1 s"', '"0.05 s"'))
    with Simulation(rig, faults=["logger:late=0.12@0+100"]) as simulation:
        export = run(heatrig, tmp_path, "slow", "--duration", "1s", text=simulation.rig_text())
    raw = export("raw")
    assert np.diff(raw["t [s]"]).min() >= 0.1
    assert list(export("events")["kind"]).count("overrun") == 1
    assert set(raw["simulated"]) == {"yes"}


def test_no_session_is_made_when_an_instrument_is_absent(heatrig, tmp_path):
    with socket.socket() as unused:
        unused.bind(("127.0.0.1", 0))
        port = unused.getsockname()[1]
        text = BENCH.replace("GPIB0::9::INSTR", f"TCPIP::127.0.0.1::{port}::SOCKET").replace(
            "COM5", f"socket://127.0.0.1:{port}"
        )
        rig = write_rig(tmp_path, text)
        ran, checked = heatrig("run", rig, "--session", tmp_path / "s.heatrig"), heatrig("check", rig)
    assert (ran.status, checked.status) == (1, 1)
    assert "logger (keysight-34970a at" in ran.err
    assert "gauge (keller): NO ANSWER" in checked.out
    assert list(tmp_path.iterdir()) == [rig]


def test_check_shows_one_scan_and_traces_its_bytes(heatrig, tmp_path):
    trace, rig = tmp_path / "trace.txt", write_rig(tmp_path)
    checked = heatrig("check", rig, "--simulate", "--trace", trace)
    assert checked.status == 0
    assert "HEWLETT-PACKARD,34970A" in checked.out
    lines = [line.split("\t") for line in trace.read_text(encoding="utf-8").splitlines()[1:]]
    assert ["gauge", "sent", "01 49 01 50 d6"] in [[*line[1:3], line[4]] for line in lines]
    assert heatrig("check", rig, "--simulate", "--trace", rig).status == 2
    assert rig.read_text(encoding="utf-8") == BENCH


def test_what_is_slow_only_at_first_use_costs_no_scan(heatrig, tmp_path, mocker):
    calibrate, calls = Model.calibrate, itertools.count()

    def loading_at_first(*arguments, **keywords):
        time.sleep(0 if next(calls) else 3)
        return calibrate(*arguments, **keywords)

    with Simulation(parse_rig(BENCH)) as simulation:
        mocker.patch.object(Model, "calibrate", loading_at_first)
        export = run(heatrig, tmp_path, "cold", "--duration", "2s", text=simulation.rig_text())
    assert len(export("raw")) == 2


def test_a_rig_that_simulate_wrote_can_itself_be_simulated(heatrig, tmp_path):
    with Simulation(parse_rig(BENCH)) as simulation:
        text = simulation.rig_text()
    raw = run(heatrig, tmp_path, "again", "--simulate", "--speed", "max", "--duration", 3, text=text)("raw")
    assert list(raw["T_a [degC]"].notna()) == [True] * 3


def test_a_rig_with_no_instruments_is_sent_to_replay(heatrig, tmp_path):
    rig = write_rig(tmp_path, 'name = "Log"\n[channels]\nT = { column = "TC1", unit = "degC" }\n')
    outcome = heatrig("run", rig, "--session", tmp_path / "s.heatrig", "--simulate")
    assert (outcome.status, "heatrig replay" in outcome.err, list(tmp_path.iterdir())) == (2, True, [rig])
