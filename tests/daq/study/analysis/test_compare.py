from pathlib import Path

import numpy as np
import pytest
from pytest import approx

from reduction.comparison import correlation_names

CASES = Path(__file__).parents[3] / "cases"


def test_mckeons_turbulent_friction_factors_lie_as_listed_from_colebrooks(rows, real_data):
    (row,) = rows("compare", real_data / "points" / "pipe_friction_mckeon_2004_oregon.csv", "--with", "colebrook")
    assert row["in_range"] == 18
    assert row["least_measured_to_predicted"] - 1 == approx(-0.046, abs=5e-4)
    assert row["greatest_measured_to_predicted"] - 1 == approx(0.037, abs=5e-4)


def test_points_out_of_range_are_counted_apart(rows, table):
    path = table("laminar", {"Re": [640, 1280, 1600, 6400], "friction": [0.1, 0.04, 0.05, 0.04]})
    (row,) = rows("compare", path, "--let", "f=friction", "--with", "laminar")
    assert (row["in_range"], row["out_of_range"]) == (3, 1)
    assert (row["mean_deviation [%]"], row["mean_absolute_deviation [%]"]) == approx((5 / 3, 15))
    assert [row[f"within_{band} [%]"] for band in (10, 20, 30)] == approx([100 / 3, 200 / 3, 100])
    assert row["out_of_range_mean_deviation [%]"] == approx(-75)
    each = rows("compare", path, "--let", "f=friction", "--with", "laminar", "--each-point")
    assert [row["in_range"] for row in each] == ["yes", "yes", "yes", "no"]


def test_a_table_with_no_rig_is_compared_as_far_as_its_columns_go(rows):
    found = rows("compare", CASES / "condensation.expected.csv", "--each-point")
    assert found[0]["predicted"] == approx(1.0548 * 32069.2**0.5 * 6.64898**0.33)
    assert {row["point"] for row in found} == {1, 2}
    assert "Left out (failed): point 3" in rows.said
    assert "boyko-kruzhilin, shah, for want of the rig file" in rows.said


@pytest.mark.parametrize(
    ("example", "kind"),
    [
        ("small-tube", "double-pipe"),
        ("flow-boiling-mixture", "flow-boiling"),
        *((kind, kind) for kind in ("condensation", "coil", "air-cooled")),
    ],
)
def test_a_reduced_table_with_its_rig_meets_every_correlation(rows, heatrig, tmp_path, example, kind):
    assert heatrig("reduce", example, CASES / f"{example}.csv", "--out", tmp_path / "points.csv").status == 0
    found = rows("compare", tmp_path / "points.csv", "--rig", example, "--each-point")
    assert list(dict.fromkeys(row["correlation"] for row in found)) == correlation_names(kind)
    assert np.all([0.2 < row["measured_to_predicted"] < 5 for row in found if row["in_range"] == "yes"])


def test_units_of_a_foreign_table_are_converted_or_refused(rows, heatrig, table):
    plain = {"x": [0.2, 0.5], "h [W/m2K]": [3000, 4000], "G [kg/m2s]": 300, "q [W/m2]": 2e4, "P_mean [Pa]": 6e5}
    other = {"x [%]": [20, 50], "h [kW/m2K]": [3, 4], "G [kg/m2s]": 300, "q [kW/m2]": 20, "P_mean [bar]": 6}
    first, second = (
        rows("compare", table("points", columns), "--rig", "flow-boiling", "--with", "jung")
        for columns in (plain, other)
    )
    assert second[0]["mean_deviation [%]"] == approx(first[0]["mean_deviation [%]"])
    plain["h"] = plain.pop("h [W/m2K]")
    outcome = heatrig("compare", table("points", plain), "--rig", "flow-boiling")
    assert outcome.status == 2
    assert '"h" is not used, as it should have a unit like W/m2K' in outcome.err


@pytest.mark.parametrize(
    ("flags", "message"),
    [
        (["--with", "blasiu"], 'Did you mean "blasius"'),
        (["--where", "Re"], "not a condition"),
        (["--where", "Re > 3 kg"], "does not fit"),
        (["--let", "f"], "NAME=COLUMN"),
        (["--include", "faild"], 'Did you mean "failed"'),
        (["--rig", "coil"], "Give its own rig"),
        (["--section", "coil"], "not from a section of kind coil"),
    ],
)
def test_bad_flags(heatrig, table, flags, message):
    outcome = heatrig("compare", table("points", {"Re": [1e4], "f": [0.03], "section": "double-pipe"}), *flags)
    assert (outcome.status, outcome.out) == (2, "")
    assert message in outcome.err


def test_a_table_of_readings_is_sent_to_reduce(heatrig):
    outcome = heatrig("compare", CASES / "coil.csv", "--rig", "coil")
    assert outcome.status == 2
    assert "holds readings and no results" in outcome.err


def test_the_input_is_never_overwritten_or_counted_twice(heatrig, table):
    path = table("points", {"Re": [1e4], "f": [0.03]})
    assert "would overwrite" in heatrig("compare", path, "--out", path).err
    assert "named twice" in heatrig("compare", path, path).err
