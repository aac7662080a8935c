import math
import sys

import numpy as np
import pytest

from tests.rigs import CASES, rows_of

RIG = """
[channels]
V = { unit = "V", accuracy = "3 %" }
I = { unit = "A", accuracy = "0.08 A" }
A = { unit = "m2" }
[results]
W = { formula = "V * I" }
q = { formula = "W / A", unit = "kW/m2" }
[steady]
V = "5 V"
[averaging]
repeats = 10
"""


@pytest.fixture
def rig(tmp_path):
    (tmp_path / "rig.toml").write_text(RIG)
    return tmp_path / "rig.toml"


def test_a_planned_point_is_ranked(heatrig, rig):
    outcome = heatrig("budget", rig, "--at", "V=100 V", "--at", "I=2000 mA", "--at", "A=0.5 m2", "--result", "q")
    assert [list(row.values())[1:] for row in rows_of(outcome.out)] == [
        ["I", "sensor", pytest.approx(0.016), "kW/m2", pytest.approx(64)],
        ["V", "sensor", pytest.approx(0.012), "kW/m2", pytest.approx(36)],
        ["A", "unstated", None, "kW/m2", None],
    ]
    assert "q = 0.400 +- 0.020 kW/m2 (5 %" in outcome.err


def test_a_terminal_gets_the_largest_few_in_words(heatrig, rig, monkeypatch):
    monkeypatch.setattr(sys.stdout, "isatty", lambda: True)
    lines = heatrig("budget", rig, "--at", "V=100 V", "--at", "I=2 A", "--top", 1).out.splitlines()
    assert lines[1].split()[:5] == ["I", "sensor", "8.00", "W", "64.0"]
    assert lines[2] == "  and 1 more, with 36.0 % together"
    assert lines[-1] == "q has no value."


def test_a_sessions_point_has_the_stored_uncertainty(heatrig, rig, tmp_path):
    volts = 100 + np.random.default_rng(0).normal(0, 3, 600)
    (tmp_path / "log.csv").write_text("t [s],V [V],I [A]\n" + "".join(f"{t},{v},2\n" for t, v in enumerate(volts)))
    session = tmp_path / "run.heatrig"
    heatrig("replay", tmp_path / "log.csv", "--rig", rig, "--session", session)
    (point,) = rows_of(heatrig("export", session, "--what", "points").out)
    lines = rows_of(heatrig("budget", session, "--result", "W").out)
    assert [line["kind"] for line in lines] == ["sensor", "sensor", "scatter"]
    assert math.hypot(*(line["effect"] for line in lines)) == pytest.approx(point["U_W [W]"], rel=1e-4)


def test_a_tables_row_has_the_uncertainty_that_reduce_gives(heatrig):
    row = rows_of(heatrig("reduce", "coil", CASES / "coil.csv").out)[1]
    lines = rows_of(heatrig("budget", "coil", CASES / "coil.csv", "--point", 2, "--result", "h").out)
    assert math.hypot(*(line["effect"] or 0 for line in lines)) == pytest.approx(row["U_h [W/m2K]"], rel=1e-5)


def test_the_plant_completes_a_planned_point(heatrig):
    outcome = heatrig(
        "budget", "exchanger", "--simulate", "--at", "m_hot=400 kg/h", "--result", "m_hot", "--result", "UA"
    )
    assert "SIMULATED" in outcome.err
    assert "m_hot = 400.0" in outcome.err
    assert sum(row["share [%]"] for row in rows_of(outcome.out) if row["result"] == "UA") == pytest.approx(100)


@pytest.mark.parametrize(
    ("arguments", "message"),
    [
        ([], "Say which point"),
        (["--at", "m_hott=1 kg/h"], 'Did you mean "m_hot"?'),
        (["--at", "m_hot=1"], "has no unit"),
        (["--at", "m_hot=1 kg/s"], "There is no value for T_hot_in"),
        ([CASES / "exchanger.csv", "--point", 9], "Choose from 1 to 3"),
        ([CASES / "exchanger.csv", "--result", "UAA"], 'Did you mean "UA"?'),
    ],
)
def test_a_wrong_request_says_what_to_do(heatrig, arguments, message):
    outcome = heatrig("budget", "exchanger", *arguments)
    assert outcome.status == 2
    assert message in outcome.err
