"""The additions of docs/extending.md, installed as another package would be."""

import struct

import numpy as np
import pandas as pd
import pytest
from CoolProp.CoolProp import PropsSI

from daq.gui.feeds import RecordedFeed
from reduction import Conventions, correlation
from tests.daq.daemons import table, wait_for, write_rig
from tests.test_manual import blocks

PLATE = """
[instruments]
probe = {{ driver = "one-wire", address = '{probe}' }}

[channels]
T_plate = {{ source = "probe:temperature", accuracy = "0.5 K" }}
T_air = {{ constant = "20 +- 0 degC" }}
W = {{ constant = "5 +- 0 W" }}

[section]
kind = "heated-plate"
area = "100 +- 1 cm2"
height = "10 cm"
"""
LOGGED_PLATE = """
compare = ["mcadams"]
averaging = { window = "10 s", repeats = 5 }
steady = { T_plate = "0.2 K" }
section = { kind = "heated-plate", area = "100 +- 1 cm2", height = "10 cm" }

[instruments]
logger = { driver = "keysight-34970a", address = "GPIB0::9::INSTR" }

[channels]
T_plate = { source = "logger:101", sensor = "thermocouple T", accuracy = "0.1 K" }
T_air = { source = "logger:102", sensor = "thermocouple T", accuracy = "0.1 K" }
W = { source = "logger:103", sensor = "0-10 V", span = ["0 W", "10 W"], accuracy = "1 %" }
"""


@pytest.fixture
def installed(install):
    install(
        "\n".join(blocks("extending.md", "python")),
        drivers={"one-wire": "OneWire"},
        sections={"heated-plate": "HeatedPlate", "heated-rod": "HeatedRod"},
        plants={"heated-plate": "PlatePlant"},
        log_formats={"my-logger": "read"},
    )


def rod(folder, kind="heated-rod"):
    """Its second wall sensor has come loose in row 2, and an air thermometer is off in row 3."""
    names = [*(f"T_{n}" for n in range(1, 6)), *(f"T_air_{n}" for n in range(1, 4))]
    channels = "".join(f'{name} = {{ column = "{name}", unit = "degC", accuracy = "0.1 K" }}\n' for name in names)
    rows = [",".join(names), "58,60,61,62,63,20,20,20", "58,40,61,62,63,20,20,20", "58,60,61,62,63,20,22,20"]
    (folder / "rod.csv").write_text("\n".join(rows), encoding="utf-8")
    text = f'section = {{ kind = "{kind}" }}\n[channels]\nq = {{ constant = "2000 +- 20 W/m2" }}\n{channels}'
    return write_rig(folder, text), folder / "rod.csv"


def test_another_packages_section_gets_verdicts(installed, heatrig, tmp_path):
    points = table(heatrig("reduce", *rod(tmp_path))).fillna({"suspects": ""})
    assert list(points["verdict"]) == ["good", "doubtful", "doubtful"]
    assert list(points["suspects"]) == ["", "T_2", "T_air_2"]
    assert set(points["unstated_accuracy"]) == {"wall_mounting"}


@pytest.mark.parametrize("overlaps", ["1 / 0", "[Walls(rings=[WALLS], z=[1, 2], fluid=0, flux=0, surroundings=0)]"])
def test_a_section_whose_overlaps_fail_keeps_its_results_in_doubt(install, heatrig, tmp_path, overlaps):
    broken = f"class Broken(HeatedRod):\n    def overlaps(self, readings, results):\n        return {overlaps}\n"
    install("\n".join([*blocks("extending.md", "python"), broken]), sections={"broken": "Broken"})
    point = table(heatrig("reduce", *rod(tmp_path, "broken"))).iloc[0]
    assert (point["h [W/m2K]"], point["verdict"]) == (pytest.approx(2000 / 40.8), "doubtful")
    assert "were not compared" in point["advice"]


def test_another_packages_driver_and_section_make_a_rig(installed, heatrig, tmp_path):
    probe, points = tmp_path / "temperature", tmp_path / "points.csv"
    probe.write_text("70000\n", encoding="ascii")
    points.write_text("T_plate [degC]\n70\n", encoding="ascii")
    rig = write_rig(tmp_path, PLATE.format(probe=probe))
    checked = heatrig("check", rig)
    assert "10.000 W/m2K" in checked.out, checked.err
    (point,) = table(heatrig("reduce", rig, points)).to_dict("records")
    # 1 % in the area and 1 % in the temperature difference.
    assert point["U_h [W/m2K]"] == pytest.approx(0.1 * 2**0.5, rel=1e-3)


def test_a_new_kind_of_section_is_compared_fitted_and_reported_with_no_other_edit(installed, heatrig, tmp_path):
    rise = np.array([10.0, 20, 40, 80])
    film = 293.15 + rise / 2
    k, mu, rho, Pr = (PropsSI(name, "T", film, "P", 101_325, "Air") for name in ("L", "V", "D", "Prandtl"))
    Ra = 9.81 / film * rise * 0.1**3 * Pr * (rho / mu) ** 2
    # A plate that does 10 % better than McAdams has it.
    Nu = 1.1 * 0.59 * Ra**0.25
    readings, points = tmp_path / "readings.csv", tmp_path / "points.csv"
    columns = {"T_plate [degC]": 20 + rise, "T_air [degC]": 20, "W [W]": Nu * k / 0.1 * 0.01 * rise}
    pd.DataFrame(columns).to_csv(readings, index=False)
    assert heatrig("reduce", write_rig(tmp_path, LOGGED_PLATE), readings, "--out", points).status == 0
    np.testing.assert_allclose(pd.read_csv(points)[["Ra", "Nu"]], np.column_stack([Ra, Nu]), rtol=1e-4)

    (compared,) = table(heatrig("compare", points)).to_dict("records")
    assert (compared["correlation"], compared["in_range"]) == ("mcadams", 4)
    assert compared["mean_deviation [%]"] == pytest.approx(100 * (1 / 1.1 - 1), abs=0.01)
    assert list(table(heatrig("fit", points))["value"]) == pytest.approx([0.649, 0.25], rel=1e-3)
    assert heatrig("report", points, "--out", tmp_path / "report.html").status == 0
    page = (tmp_path / "report.html").read_text(encoding="utf-8")
    for words in ("against the Rayleigh number", "McAdams (mean absolute deviation 9.1 %)", "Nu = 0.649"):
        assert words in page


def test_its_plant_rehearses_it_with_a_true_h_and_a_live_comparison(installed, daemon, heatrig, tmp_path):
    run = daemon(write_rig(tmp_path, LOGGED_PLATE), tmp_path / "run.heatrig", "--simulate", "--speed", "max")
    wait_for(lambda: run.status()["points"] >= 2)
    assert [each["name"] for each in run.status()["headline"]] == ["h", "McAdams"]
    run.stop()
    assert RecordedFeed(run.session).campaign.usual_axes() == ("Ra", "Nu")
    points = table(heatrig("export", run.session))
    rise = points["T_plate [degC]"] - points["T_air [degC]"]
    np.testing.assert_allclose(points["true_h [W/m2K]"], 1.42 * (rise / 0.1) ** 0.25, rtol=2e-3)
    np.testing.assert_allclose(points["h [W/m2K]"], points["true_h [W/m2K]"], rtol=0.01)


TUBE = """
from reduction import Conventions, Limit, Section, correlation


@correlation("Mine", "Nu", "Nu = 7", "A notebook", Limit("Reynolds", 0, 10))
def mine(Re):
    return 7.0


class Duct(Section):
    conventions = Conventions(
        correlations="tubes", own_correlations=(mine,), ranking=("Re", "Nu", "f"), wilson_flows=(("Re",),)
    )
"""


def test_a_new_kind_takes_our_correlations_a_ranking_and_a_wilson_plot(install, heatrig, tmp_path):
    install(TUBE, sections={"duct": "Duct"})
    Re, paths = np.array([1e4, 2e4, 4e4]), []
    for name, gain in (("smooth", 1), ("ribbed", 2)):
        columns = {"Re": Re, "Pr": 1, "heated": 1, "Nu": gain * 0.023 * Re**0.8, "f": gain**3 * 0.03, "section": "duct"}
        pd.DataFrame(columns | {"UA [W/K]": 1 / (0.01 + 30 * Re**-0.8)}).to_csv(tmp_path / f"{name}.csv", index=False)
        paths.append(tmp_path / f"{name}.csv")
    outcome = heatrig("compare", paths[0])
    assert table(outcome).set_index("correlation")["mean_deviation [%]"]["dittus-boelter"] == pytest.approx(0, abs=1e-6)
    assert "not compared with mine, for want of Reynolds" in outcome.err
    ribbed = table(heatrig("rank", *paths)).set_index("tube").loc["ribbed"]
    assert list(ribbed[["EF", "PDR", "PEC"]]) == pytest.approx([2, 8, 1])
    assert list(table(heatrig("wilson", paths[0]))["value"]) == pytest.approx([0.01, 30], rel=1e-6)


def test_another_packages_log_format_is_recognised(installed, heatrig, tmp_path):
    log = tmp_path / "log.bin"
    log.write_bytes(b"RIG1" + struct.pack("<4d", 0, 20.5, 2, 21.0))
    assert table(heatrig("convert", log))[["t [s]", "T [degC]"]].to_numpy().tolist() == [[0, 20.5], [2, 21]]


def test_the_table_of_a_kind_whose_package_is_broken_can_still_be_fitted(install, heatrig, tmp_path, caplog):
    install("import a_library_that_is_missing", sections={"duct": "Duct"})
    points = tmp_path / "points.csv"
    points.write_text("section,x,y\nduct,1,2\nduct,2,8\nduct,4,32\n", encoding="ascii")
    assert list(table(heatrig("fit", points, "--law", "y = C x^m"))["value"]) == pytest.approx([2, 2])
    assert "a_library_that_is_missing" in caplog.text


@pytest.mark.parametrize(
    ("wrong", "words"),
    [
        ({"laws": "Nu = C Ra^m"}, "must be a tuple"),
        ({"wilson_flows": ("m_hot", "m_cold")}, "a tuple for each stream"),
        ({"correlations": "tube"}, "names a family"),
        ({"ranking": ("Re", "Nu")}, "at least three"),
        ({"own_correlations": (correlation("Mine", "Sh", "", "")(lambda Re: 1.0),)}, "must give one of"),
    ],
)
def test_a_mistake_in_the_conventions_is_named_where_it_is_made(wrong, words):
    with pytest.raises((TypeError, ValueError), match=words):
        Conventions(**wrong)
