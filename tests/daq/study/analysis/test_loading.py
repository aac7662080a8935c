import numpy as np
import pytest
from pytest import approx

from daq.cli.main import main

LVM = """LabVIEW Measurement\t
Writer_Version\t2
Separator\tTab
Decimal_Separator\t.
X_Columns\tOne
***End_of_Header***\t

Channels\t2\t\t
X_Dimension\tTime\tTime\t
Delta_X\t2\t2\t
***End_of_Header***\t\t\t
X_Value\tRe\tf\tComment
0\t5000\t0.037
2\t6000\t0.036
4\t7000\t0.034
"""
RE = np.array([4e3, 8e3, 2e4, 5e4])


def assert_sent_to_steady(outcome):
    assert outcome.status == 2
    said = " ".join(outcome.err.split())
    assert "heatrig steady" in said
    assert "heatrig replay --rig" in said


@pytest.fixture(scope="module")
def session(tmp_path_factory):
    path = tmp_path_factory.mktemp("run") / "run.heatrig"
    assert main(["run", "exchanger", "--session", str(path), "--simulate", "--speed", "max", "--duration", "50 s"]) == 0
    return path


def test_a_loggers_file_is_no_table_of_points(heatrig, tmp_path):
    log = tmp_path / "old.lvm"
    log.write_text(LVM, encoding="utf-8")
    assert_sent_to_steady(heatrig("report", log, "--out", tmp_path / "r.html"))
    assert not (tmp_path / "r.html").exists()
    assert heatrig("convert", log, "--out", tmp_path / "tidy.csv").status == 0
    assert_sent_to_steady(heatrig("fit", tmp_path / "tidy.csv"))


@pytest.mark.parametrize("name", ["scans.csv", "raw.parquet", "windows.xlsx"])
def test_exports_over_time_are_no_tables_of_points(heatrig, session, tmp_path, name):
    assert heatrig("export", session, "--what", name.partition(".")[0], "--out", tmp_path / name).status == 0
    assert_sent_to_steady(heatrig("wilson", tmp_path / name))


def test_points_may_have_a_time_and_very_many_are_doubted(rows, table):
    found = rows("fit", table("few", {"Time": "32:08.1", "Re": RE, "f": 0.3 * RE**-0.25}))
    assert [row["value"] for row in found] == approx([0.3, -0.25])
    assert "a log" not in rows.said
    Re = np.linspace(4e3, 5e4, 400)
    rows("fit", table("many", {"Time [s]": range(400), "Re": Re, "f": 0.3 * Re**-0.25}))
    assert "each of its 400 rows is taken as a point" in " ".join(rows.said.split())


def test_a_difference_headed_in_celsius_stays_a_difference(rows, table):
    dT = np.array([2.0, 4, 8, 16])
    path = table("pool", {"dT [°C]": dT, "excess [°C]": dT, "q [W/m2]": 50 * dT**3})
    assert [row["value"] for row in rows("fit", path, "--law", "q = C dT^n")] == approx([50, 3])
    rows("fit", path, "--law", "q = C excess^3")
    assert "excess is fitted as an absolute temperature" in " ".join(rows.said.split())


def test_an_uncertainty_with_no_unit_is_converted_with_its_value(rows, table):
    smooth = table("smooth", {"G [kg/m2s]": [100, 400], "h [W/m2K]": [1000, 1000], "U_h": 30})
    finned = table("finned", {"G [kg/m2s]": [200], "h [kW/m2K]": [2], "U_h": 0.08})
    best, _ = rows("rank", smooth, finned, "--section", "condensation")
    assert (best["EF"], best["U_EF"]) == approx((2, 2 * 0.05))  # 3 % and 4 % in squares


def test_another_rigs_table_is_pointed_out(rows, table):
    rows("compare", table("points", {"Re": RE, "f": 0.3 * RE**-0.25, "rig": "Oil loop"}), "--rig", "small-tube")
    assert 'is from the rig "Oil loop"' in " ".join(rows.said.split())
