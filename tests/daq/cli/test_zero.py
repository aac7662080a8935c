import tomllib

import numpy as np
import pytest
from CoolProp.CoolProp import PropsSI

from daq.rig import example_text, load_rig
from reduction.units import parse_measured
from tests.rigs import CASES, calibrated

RIG = """
atmosphere = "95 kPa"
[channels]
T_a = { column = "a", unit = "degC" }
T_b = { column = "b", unit = "degC" }
T_amb = { column = "room", unit = "degC" }
P = { column = "p", unit = "kPa gauge" }
[channels.dP]
column = "dp"
unit = "Pa diff"
span = ["0 Pa", "1000 Pa"]
range = ["0 Pa", "1000 Pa"]
line_head = { rise = "1 m", density = "1000 kg/m3" }
"""


@pytest.fixture
def bench(tmp_path):
    """A rig, and a log of 100 s at rest in a drifting bath and then 100 s of running."""
    t = np.arange(200.0)
    noise, running, bath = np.random.default_rng(0).normal(size=(3, 200)), t >= 100, 20 + t / 200
    columns = [t, bath + 0.3 + 0.01 * noise[0] + 20 * running, bath - 0.1 + 0.01 * noise[1], bath + 1, 0.4 + 0 * t]
    columns.append(-2 + noise[2] + 400 * running)
    np.savetxt(tmp_path / "log.csv", np.array(columns).T, "%.4f", ",", header="t [s],a,b,room,p,dp", comments="")
    (tmp_path / "rig.toml").write_text(RIG)
    return tmp_path / "rig.toml", tmp_path / "log.csv"


def zeros_in(text):
    return {name: float(written.split()[0]) for name, written in tomllib.loads(text).items()}


def test_zeros_are_taken_then_used_then_taken_again_alike(heatrig, bench, tmp_path):
    rig, log = bench
    out = tmp_path / "zeros.toml"
    assert "zeros = 'zeros.toml'" in heatrig("zero", rig, log, "--to", "99s", "--out", out).err
    first = zeros_in(out.read_text())
    assert first == {
        "dP": pytest.approx(-2, abs=0.3),
        **{n: pytest.approx(z, abs=0.005) for n, z in (("T_a", 0.2), ("T_b", -0.2))},
    }

    rig.write_text(f"zeros = 'zeros.toml'\n{RIG}")
    loaded = load_rig(rig)
    values = calibrated(loaded, T_a=50.3, T_b=49.9).values
    assert values["T_a"] == pytest.approx(values["T_b"], abs=0.01)
    assert loaded.channels["dP"].zero.uncertainty == pytest.approx(0.2, abs=0.06)

    heatrig("zero", rig, log, "--to", "99s", "--out", out, "--zero", "P", "--isothermal", "T_?")
    assert zeros_in(out.read_text()) == pytest.approx(first | {"P": 0.4}, abs=1e-5)


def test_a_reference_is_the_truth_and_keeps_its_own_reading(heatrig, bench):
    found = zeros_in(heatrig("zero", *bench, "--to", "99", "--isothermal", "T_?", "--reference", "T_b").out)
    assert found == {"T_a": pytest.approx(0.4, abs=0.005)}


def test_a_running_rig_is_not_zeroed_unless_forced(heatrig, bench):
    outcome = heatrig("zero", *bench, "--from", "100s")
    assert (outcome.status, outcome.out) == (2, "")
    assert "dP is off by up to 398 Pa" in outcome.err
    assert zeros_in(heatrig("zero", *bench, "--from", "100s", "--force").out)["dP"] == pytest.approx(398, abs=0.5)


@pytest.mark.parametrize(
    ("arguments", "message"),
    [
        (["--zero", "T_a"], "never reads zero"),
        (["--isothermal", "T_a"], "nothing to be compared with"),
        (["--from", "1h"], "no scans in that span"),
        (["--to", "2s"], "at least 5 readings"),
        (["--heat-loss"], "has no heat_loss"),
    ],
)
def test_a_wrong_request_says_what_to_do(heatrig, bench, arguments, message):
    outcome = heatrig("zero", *bench, *arguments)
    assert outcome.status == 2
    assert message in outcome.err


def test_no_other_file_is_replaced(heatrig, bench):
    assert heatrig("zero", *bench, "--to", "99s", "--out", bench[0]).status == 2
    assert bench[0].read_text() == RIG


def test_the_instruments_own_errors_are_found_live(heatrig, tmp_path):
    errors = '\n[simulation]\nsensor_errors = { dP_2 = "35 Pa", T_hot_3 = "0.4 K" }\n'
    (tmp_path / "rig.toml").write_text(example_text("small-tube") + errors, encoding="utf-8")
    outcome = heatrig("zero", tmp_path / "rig.toml", "--simulate", "--reference", "T_hot_0")
    found = zeros_in(outcome.out)
    assert "SIMULATED" in outcome.out
    assert (found["dP_1"], found["dP_2"]) == pytest.approx((0, 35), abs=3)
    assert (found["T_hot_2"], found["T_hot_3"]) == pytest.approx((0, 0.4), abs=0.03)


def test_the_heat_loss_is_fitted_to_single_phase_points(heatrig, tmp_path):
    lines = ["T_in [degC],T_out [degC],m_water [kg/s],P_in [kPa],W_heater [W],T_amb [degC],"]
    lines[0] += ",".join(f"T_bath_{n} [degC]" for n in range(1, 9))
    for bath in (50, 60, 70, 80):
        taken = 0.05 * PropsSI("C", "T", 308.15, "P", 3e5, "Water") * 10
        lines.append(f"30,40,0.05,300,{taken + 2.5 * (bath - 22)},22" + f",{bath}" * 8)
    (tmp_path / "points.csv").write_text("\n".join(lines))
    line = heatrig("zero", "coil", tmp_path / "points.csv", "--heat-loss").out
    fit = parse_measured(tomllib.loads(line)["heat_loss"], "1 W/K")
    assert fit == pytest.approx(2.5, abs=0.01)
    assert fit.uncertainty > 0.05  # the points lie on the line, but the sensors' errors remain


def test_boiling_points_fit_no_heat_loss(heatrig):
    outcome = heatrig("zero", "flow-boiling", CASES / "flow-boiling.csv", "--heat-loss")
    assert outcome.status == 2
    assert "0 of its 3 points are single-phase" in outcome.err
