"""The gate on real rigs. The levels are those of the data's own description."""

import re

import pandas as pd
import pytest

from reduction.steady import UNSETTLED
from tests.daq.daemons import table

LEVELS = [35.13, 41.02, 52.10, 55.81, 58.92, 55.52, 51.33, 44.84, 52.92, 57.37, 59.56, 57.62, 53.78, 46.75]


def unflagged(points):
    return points[[UNSETTLED not in str(flags) for flags in points["flags"]]]


@pytest.fixture
def rods(real_data):
    return real_data / "series" / "pool_boiling"


def test_a_rod_that_an_operator_would_accept_gives_its_point(heatrig, rods):
    points = unflagged(table(heatrig("steady", rods / "rod_10-21-00.csv", "--watch", "T5cal=0.3")))
    assert list(points["T5cal [C]"]) == pytest.approx([96.29], abs=0.3)


def test_a_rod_that_rests_before_it_moves_on_gives_no_early_point(heatrig, rods):
    points = table(heatrig("steady", rods / "rod_15-17-21.csv", "--watch", "T5cal=0.3"))
    assert list(points["T5cal [C]"]) == pytest.approx([116.34], abs=0.3)
    assert points["t_end [s]"].min() > 21 * 60


def test_the_tolerance_that_a_refused_rod_names_gives_a_point(heatrig, rods):
    log = rods / "results_2022-09-14T14-29-59.csv"
    (watch,) = re.findall(r"--watch (T5cal=[\d.]*\d)", heatrig("steady", log, "--watch", "T5cal=0.2").err)
    assert len(table(heatrig("steady", log, "--watch", watch))) == 1


def test_most_levels_of_a_staircase_give_a_true_point(heatrig, real_data):
    log = real_data / "series" / "plate_hx_staircase_first_5400_rows.csv"
    rows = pd.read_csv(log)
    steps = rows["t [s]"][rows["u"].diff().fillna(0) != 0]
    points = unflagged(table(heatrig("steady", log, "--watch", "x2=1", "--repeats", 10)))
    levels = steps.searchsorted((points["t_start [s]"] + points["t_end [s]"]) / 2)
    assert len(set(levels)) >= len(LEVELS) / 2
    assert sum(abs(mean - LEVELS[level]) > 1.3 for mean, level in zip(points["x2 [degC]"], levels, strict=True)) <= 1
