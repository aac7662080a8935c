import numpy as np
from pytest import approx


def single_phase(Re, Pr, heat, drop):
    Re = np.array(Re)
    Nu, f = heat * 0.023 * Re**0.8 * Pr ** (1 / 3), drop * 0.184 * Re**-0.2
    return {"Re": Re, "Pr": Pr, "Nu": Nu, "U_Nu": 0.03 * Nu, "f": f, "U_f [%]": 2}


def test_tubes_are_ranked_against_the_smooth_one_at_equal_re_and_pr(rows, table):
    paths = [
        table("grooved", single_phase([6e3, 1e4, 9e4], 7, 1.6, 2)),
        table("taped", single_phase([6e3, 1e4], 3, 1.8, 8)),
        table("smooth", single_phase([5e3, 2e4, 4e4], 5, 1, 1)),
    ]
    grooved, smooth, taped = rows("rank", *paths)
    assert [row["tube"] for row in (grooved, smooth, taped)] == ["grooved", "smooth", "taped"]
    assert (taped["EF"], taped["PDR"], taped["PEC"]) == approx((1.8, 8, 0.9))
    assert taped["EF_equal_power"] == approx(1.8 / 8 ** (0.8 / 2.8))
    assert (taped["U_EF"], taped["U_PDR"]) == approx((1.8 * 0.03 * 2**0.5, 8 * 0.02 * 2**0.5))
    assert smooth["j_over_f"] == approx(1 / 8)
    assert (grooved["points_compared"], grooved["Re_to"]) == (2, 1e4)
    assert "1 of 5 points have no ratios" in rows.said


def test_condensation_is_compared_at_equal_mass_flux_and_inlet_pressure(rows, table):
    columns = {
        "insert": ["none"] * 4 + ["fins"] * 2,
        "G [kg/m2s]": [100, 400, 100, 400, 200, 200],
        "P_in [kPa]": [130, 130, 230, 230, 230, 180],
        "h [W/m2K]": [1200, 2400, 1000, 2000, 3000 * 2**0.5, 4000],
        "dP [Pa]": [1, 16, 100, 1600, 4800, 1],
    }
    flags = ["--section", "condensation", "--tube", "insert", "--reference", "none", "--each-point"]
    *_, matched, unmatched = rows("rank", table("points", columns), *flags)
    assert (matched["EF"], matched["PDR"]) == approx((3, 12))
    assert (matched["U_EF"], unmatched["EF"]) == ("", "")


def test_one_tube_is_refused(heatrig, table):
    outcome = heatrig("rank", table("smooth", single_phase([5e3, 2e4], 5, 1, 1)))
    assert outcome.status == 2
    assert "at least two tubes" in outcome.err


def test_along_the_quality_the_mass_flux_must_match_and_pumping_power_means_nothing(rows, table):
    G, x = np.array([150, 150, 600, 600]), np.array([0.2, 0.8, 0.3, 0.7])
    smooth = table("smooth", {"G [kg/m2s]": G, "x_mean": x, "h [W/m2K]": 10 * G * x**0.5, "dP [Pa]": G * x})
    finned = table("finned", {"G [kg/m2s]": [150], "x_mean": 0.49, "h [W/m2K]": 2 * 1500 * 0.7, "dP [Pa]": 147})
    best, _ = rows("rank", smooth, finned, "--section", "flow-boiling", "--along", "x_mean")
    assert (best["EF"], best["PDR"]) == approx((2, 2))
    assert "EF_equal_power" not in best


def test_a_friction_factor_under_another_name_is_not_taken_for_a_pressure_drop(rows, table):
    paths = []
    for name, columns in (("smooth", single_phase([5e3, 4e4], 5, 1, 1)), ("taped", single_phase([6e3], 5, 1.8, 8))):
        f = columns.pop("f")
        paths.append(table(name, columns | {"f_darcy": f, "lambda": f}))
    found = {row["tube"]: row for row in rows("rank", *paths, "--drop", "f_darcy")}
    assert found["taped"]["EF_equal_power"] == approx(1.8 / 8 ** (0.8 / 2.8))
    assert "EF_equal_power" not in rows("rank", *paths, "--drop", "lambda")[0]


def test_unequal_bores_are_pointed_out(rows, table):
    rows("rank", *(table(f"{d}mm", single_phase([5e3, 4e4], 5, 1, 1) | {"d_i [mm]": d}) for d in (3, 8)))
    assert "bores differ" in rows.said
