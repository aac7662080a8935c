"""The additions of docs/extending.md, installed as another package would be."""

import struct

import pytest

from tests.daq.daemons import table, write_rig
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
"""


@pytest.fixture
def installed(install):
    install(
        "\n".join(blocks("extending.md", "python")),
        drivers={"one-wire": "OneWire"},
        sections={"heated-plate": "HeatedPlate"},
        log_formats={"my-logger": "read"},
    )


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


def test_another_packages_log_format_is_recognised(installed, heatrig, tmp_path):
    log = tmp_path / "log.bin"
    log.write_bytes(b"RIG1" + struct.pack("<4d", 0, 20.5, 2, 21.0))
    assert table(heatrig("convert", log))[["t [s]", "T [degC]"]].to_numpy().tolist() == [[0, 20.5], [2, 21]]
