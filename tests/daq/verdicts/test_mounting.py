"""The error that all wall sensors have alike."""

import numpy as np
import pytest

from daq.rig import example_text
from tests.campaigns import case, changed, double_pipe
from tests.daq.daemons import write_rig
from tests.rigs import mistakes_in

H = "h [W/m2K]"
STATED = 'wall_mounting = "1 %"'


@pytest.fixture
def reduced(judge, tmp_path):
    def run(example, mounting, readings):
        text = example_text(example).replace(STATED, f'wall_mounting = "{mounting}"' if mounting else "")
        return judge("reduce", write_rig(tmp_path, text), readings)

    return run


def test_a_share_is_worth_what_moving_every_wall_towards_the_bath_does(reduced):
    readings = moved = case("coil", [0])
    bath = np.mean([readings[f"T_bath_{n} [degC]"] for n in range(1, 9)])
    for n in range(1, 9):
        moved = changed(moved, f"T_wall_{n}", lambda T: T + 0.001 * (bath - T))
    bare, stated = reduced("coil", None, readings), reduced("coil", "2 %", readings)
    effect = 20 * (reduced("coil", None, moved)[H][0] - bare[H][0])
    assert stated[H][0] == bare[H][0]
    assert stated[f"U_{H}"][0] == pytest.approx(np.hypot(bare[f"U_{H}"][0], effect), rel=0.01)


def test_a_contact_resistance_adds_to_that_of_the_film(reduced):
    """1/h changes by R, so h changes by R h^2."""
    bare, stated = (reduced("small-tube", each, double_pipe()).iloc[-1] for each in (None, "5e-6 m2K/W"))
    assert np.sqrt(stated[f"U_{H}"] ** 2 - bare[f"U_{H}"] ** 2) == pytest.approx(5e-6 * bare[H] ** 2, rel=0.03)


def test_it_is_listed_where_it_is_unstated_and_does_not_lower_the_verdict(reduced):
    bare, stated = (reduced("small-tube", each, double_pipe()).iloc[0] for each in (None, "1 %"))
    assert (bare["unstated_accuracy"], bare["verdict"]) == ("wall_mounting", "good")
    assert stated["unstated_accuracy"] == ""


def test_it_does_not_loosen_the_comparison(reduced):
    readings = changed(double_pipe(), "T_wall_3_top", lambda T: T - 1)
    assert set(reduced("small-tube", "30 %", readings)["suspects"]) == {"T_wall_3_top"}


@pytest.mark.parametrize(
    ("written", "words"),
    [
        ("0.01", "needs its unit"),
        ('"2 K"', "neither a percentage nor"),
        ('"-1 %"', "negative"),
        ('"150 %"', "more than"),
    ],
)
def test_a_wrong_value_is_refused(written, words):
    (mistake,) = mistakes_in(example_text("small-tube").replace(STATED, f"wall_mounting = {written}"))
    assert "section.wall_mounting" in mistake
    assert words in mistake


def test_a_section_without_walls_refuses_it():
    (mistake,) = mistakes_in(example_text("exchanger").replace('kind = "exchanger"', f'kind = "exchanger"\n{STATED}'))
    assert "no thermometers on a wall" in mistake
