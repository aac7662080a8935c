import math
import sys

import pytest

from daq.study.analysis.latex import escape
from daq.study.analysis.output import save_sheet
from daq.study.analysis.sheet import Sheet


@pytest.mark.parametrize(
    ("value", "U", "text"),
    [
        (3904.89, 123.4, "3900 ± 120"),
        (0.0445082, 0.000996, "0.0445 ± 0.0010"),
        (-0.001, 0.53, "0.00 ± 0.53"),
        (3904.89, math.nan, "3905"),
        (math.nan, 1, ""),
    ],
)
def test_a_value_is_rounded_to_its_uncertainty(value, U, text):
    assert Sheet.of("x", [{"x": value, "U_x": U}]).readable()[1] == [[text]]


def test_a_terminal_gets_the_columns_in_strips_that_fit(capsys, monkeypatch):
    monkeypatch.setenv("COLUMNS", "20")
    monkeypatch.setattr(sys.stdout, "isatty", lambda: True)
    save_sheet(Sheet.of("fits", [{"tube": "a\x1b", "h": 3904.89, "U_h": 123.4, "f": 0.04451}]), None, simulated=False)
    lines = [line.split() for line in capsys.readouterr().out.splitlines() if "-" not in line]
    assert lines == [["tube", "h"], ["a?", "3900", "±", "120"], [], ["tube", "f"], ["a?", "0.04451"]]


def test_latex_has_commands_for_greek_letters():
    assert escape("ρ_l Δλ") == r"$\rho$\_l $\Delta$$\lambda$"
