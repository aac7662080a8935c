import signal
import subprocess
import sys
import time

import pytest

from daq.cli.serving import describe_step
from daq.live.simulation.simulation import Simulation
from daq.rig import example_names, example_text, load_rig, parse_rig
from tests.daq.live.simulation.rehearsal import edited

POSIX = pytest.mark.skipif(sys.platform == "win32", reason="needs signals and pseudo-terminals")


def test_init_writes_the_example_and_never_overwrites(heatrig, tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    assert heatrig("init", "coil").status == 0
    again = heatrig("init", "exchanger", "coil.toml")
    assert (again.status, "exists" in again.err) == (2, True)
    assert (tmp_path / "coil.toml").read_text(encoding="utf-8") == example_text("coil")


def test_init_names_the_example_that_was_meant(heatrig, tmp_path):
    outcome = heatrig("init", "smalltube", tmp_path / "rig.toml")
    assert (outcome.status, "small-tube" in outcome.err, list(tmp_path.iterdir())) == (2, True, [])


@pytest.mark.parametrize("arguments", [[], ["rig.toml"]])
def test_init_with_no_example_describes_them_all(heatrig, arguments):
    outcome = heatrig("init", *arguments)
    assert outcome.status == 2
    assert [line.split()[0] for line in outcome.err.splitlines()[1:]] == example_names()
    assert "pressure drop in a small tube" in outcome.err


def test_the_commands_in_a_new_rig_file_name_that_file(heatrig, tmp_path):
    assert heatrig("init", "small-tube", tmp_path / "my tube.toml").status == 0
    assert 'heatrig check "my tube.toml"' in load_rig(tmp_path / "my tube.toml").text


@POSIX
@pytest.mark.parametrize(("flags", "ending"), [([], signal.SIGTERM), (["--pty"], signal.SIGINT)])
def test_simulate_serves_the_rig_that_it_writes_until_it_is_stopped(heatrig, tmp_path, flags, ending):
    out = tmp_path / "served.toml"
    command = [sys.executable, "-m", "daq", "simulate", "small-tube", "--write-rig", out, *flags]
    with subprocess.Popen(command, stderr=subprocess.PIPE, text=True) as server:
        try:
            while not out.exists() and server.poll() is None:
                time.sleep(0.05)
            assert out.exists(), server.stderr.read()
            rig = load_rig(out)
            # Never contact an address that the simulator did not give.
            places = [each.settings.address for each in rig.instruments.values()]
            assert all(("/dev/" if flags else "127.0.0.1") in place for place in places)
            checked = heatrig("check", out)
        finally:
            server.send_signal(ending)
            said = server.communicate()[1]
    assert (server.returncode, checked.status) == (0, 0), said + checked.err
    assert rig.simulated
    assert "# The cooling water." in rig.text
    assert "34970A" in checked.out + checked.err


@pytest.mark.parametrize(
    ("flags", "message"),
    [
        (["--write-rig", "rig.toml"], "overwrite"),
        (["--write-rig", "other.toml"], "not a simulated rig"),
        (["--write-rig", "absent/rig.toml"], "no folder"),
        (["--speed", "max"], "--speed"),
        (["--fault", "logger:999:open"], "--fault"),
    ],
)
def test_simulate_refuses_before_anything_is_lost(heatrig, tmp_path, monkeypatch, flags, message):
    monkeypatch.chdir(tmp_path)
    for name in ("rig.toml", "other.toml"):
        (tmp_path / name).write_text(example_text("exchanger"), encoding="utf-8")
    outcome = heatrig("simulate", "rig.toml", *flags)
    assert (outcome.status, message in outcome.err) == (2, True), outcome.err
    assert [file.read_text(encoding="utf-8") for file in tmp_path.iterdir()] == [example_text("exchanger")] * 2


def test_each_step_says_what_to_enter_for_a_manual_channel():
    rig = parse_rig(
        """[channels]\nV = { source = "manual", unit = "L/min" }\n[simulation]\ncampaign = [{ V = "0.1 L/s" }]"""
    )
    assert describe_step(Simulation(rig), 1).endswith('heatrig set FILE "V=6 L/min"')


def test_a_rig_written_to_another_folder_still_finds_its_tables(tmp_path):
    (tmp_path / "meter.csv").write_text("reading,true\n0,0\n2000,2040\n", encoding="utf-8")
    calibrated = edited("exchanger", ("m_cold = { source", 'm_cold = { calibration = { table = "meter.csv" }, source'))
    (tmp_path / "rig.toml").write_text(calibrated, encoding="utf-8")
    (out := tmp_path / "elsewhere" / "served.toml").parent.mkdir()
    with Simulation(load_rig(tmp_path / "rig.toml")) as simulation:
        out.write_text(simulation.rig_text(out.parent), encoding="utf-8")
    assert load_rig(out).channels["m_cold"].calibration.rows[-1] == (2000, 2040)
