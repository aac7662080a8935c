import numpy as np
from CoolProp.CoolProp import PropsSI
from pytest import approx

HOT = np.array([0.05, 0.1, 0.15, 0.25, 0.4])


def test_the_gunt_exchanger_gives_its_authors_constants(rows, real_data):
    path = real_data / "points" / "double_pipe_gunt_wl315c_wilson.csv"
    found = rows("wilson", path, "--unweighted")
    assert [row["value"] for row in found] == approx([0.141716, 115.292, 186.347], rel=1e-4)


def test_the_flow_that_varies_is_found_and_an_area_gives_h(rows, table):
    UA = 1 / (2e-3 + HOT**-0.7 / 5000)
    path = table("rig", {"m_hot [kg/s]": HOT, "m_cold [kg/s]": 0.2, "UA [kW/K]": UA / 1000})
    assert [row["value"] for row in rows("wilson", path, "--exponent", "free")] == approx([2, 0.2, 0.7], rel=1e-5)
    each = rows("wilson", path, "--exponent", "0.7", "--each-point", "--area", "0.5 m2")
    assert [row["h_m_hot [W/m2K]"] for row in each] == approx(10_000 * HOT**0.7)


def test_a_second_flow_that_varies_unfitted_is_pointed_out(rows, table):
    cold = HOT[[2, 0, 4, 1, 3]]
    path = table("rig", {"m_hot": HOT, "m_cold": cold, "UA": 1 / (1 + HOT**-0.8 + 0.1 * cold**-0.8)})
    rows("wilson", path, "--flow", "m_hot")
    assert "Both m_hot and m_cold vary" in rows.said


def test_properties_allow_for_a_stream_whose_temperature_varies(rows, table):
    T, Re = np.array([300, 330, 310, 340, 320.0]), 1e5 * HOT + 1e4
    k, Pr = (PropsSI(name, "T", T, "P", 2e5, "Water") for name in ("L", "Prandtl"))
    h = 0.016 * Re**0.84 * Pr**0.4 * k / 0.0126
    columns = {"Re": Re, "Pr": Pr, "T_b [K]": T, "P_in [kPa]": 200, "d_i [mm]": 12.6, "L [m]": 6}
    path = table("coil", columns | {"UA [W/K]": 1 / (2.5e-3 + 1 / (h * np.pi * 0.0126 * 6))})
    found = rows("wilson", path, "--rig", "coil", "--properties", "--exponent", "free", "--each-point")
    assert [row["h_Re [W/m2K]"] for row in found] == approx(h, rel=1e-3)
