from pathlib import Path

import numpy as np
from pytest import approx

CASES = Path(__file__).parents[3] / "cases"
RE = np.array([4e3, 6e3, 1e4, 1.5e4, 2e4, 3e4])


def values(found):
    return {(row["parameter"], row["tube"]): row["value"] for row in found}


def test_failed_forced_and_rejected_points_stay_out_unless_asked_for(rows, table):
    path = table(
        "points",
        {
            "Re": RE,
            "Nu": 0.02 * RE**0.8 * [1, 1, 2, 2, 2, 1],
            "balance_status": ["ok", "marginal", "failed", "ok", "ok", "undefined"],
            "forced": ["", "", "", "yes", "", ""],
            "rejected": ["", "", "", "", "a leak", ""],
        },
    )
    assert rows("fit", path, "--law", "Nu = C Re^0.8")[0]["value"] == approx(0.02)
    assert "Left out (rejected): point 5" in rows.said
    (row,) = rows("fit", path, "--law", "Nu = C Re^0.8", "--include", "failed", "--where", "Re < 25000")
    assert (row["values"], row["value"]) == approx((3, 0.02 * 2 ** (1 / 3)))
    assert "Re 4000 to 10000" in row["fitted_range"]


def test_coils_of_several_curvatures_give_one_law_and_one_coil_says_why_it_cannot(rows, table):
    Pr = np.array([3, 4, 3.5, 2.6, 4.4, 3])
    paths = [
        table(f"coil{n}", {"Re": RE, "De": RE / n**0.5, "Pr": Pr, "Nu": 0.0227 * RE**0.84 * Pr**0.4 * n**-0.09})
        for n in (22, 40, 60)
    ]
    assert values(rows("fit", *paths)) == approx({("C", "all"): 0.0227, ("m", "all"): 0.84, ("p", "all"): 0.09})
    assert [row["parameter"] for row in rows("fit", paths[0])] == ["C", "m"]
    assert "exponent p of a/R cannot be determined" in rows.said


def test_condensation_is_fitted_by_station_with_a_constant_for_each_tube(rows, table):
    def columns(C):
        local = {f"Re_eq_{n}": RE / n for n in (1, 2)} | {f"Nu_{n}": C * (RE / n) ** 0.5 * 6**0.33 for n in (1, 2)}
        liquid = {"Re_eq_3": RE / 3, "Nu_3": 5, "x_1": 0.8, "x_2": 0.3, "x_3": 0}
        return local | liquid | {"Pr": 6, "Nu": 1, "Re_eq": 1, "flags": "subcooled (subsection 3)"}

    found = rows("fit", table("smooth", columns(1.05)), table("finned", columns(2.6)))
    assert values(found) == approx({("C", "smooth"): 1.05, ("C", "finned"): 2.6})
    assert found[0]["values"] == 12
    assert "not two-phase" in rows.said
    assert "flagged" not in rows.said


def test_a_doubtful_reading_in_a_fit_is_pointed_out(rows, table):
    rows("fit", table("points", {"Re": RE, "f": RE**-0.25, "flags": [*[""] * 5, "dP: outside span"]}))
    assert "Used although flagged: point 6 (dP: outside span)" in rows.said


def test_files_in_different_units_are_fitted_in_the_firsts(rows, table):
    flow = np.array([1.0, 2, 4])
    first = table("a", {"Hot Flow (L/min)": flow, "dP [kPa]": 3 * flow**1.75, "U_dP [Pa]": 30 * flow**1.75})
    second = table("b", {"Hot Flow (L/h)": 60 * flow, "dP [Pa]": 3000 * flow**1.75, "U_dP [Pa]": 30 * flow**1.75})
    C, n = rows("fit", first, second, "--law", "dP = C (hot flow)^1.75", "--law", "dP = C (Hot Flow)^n")[::2]
    assert (C["value"], C["high"], n["value"]) == approx((3, 3 * np.exp(0.01), 1.75))


def test_an_undetermined_exponent_is_refused_with_its_reason(heatrig, table):
    outcome = heatrig("fit", table("air", {"Re": RE, "Pr": 0.7, "Nu": RE**0.6}), "--law", "Nu = B Re^a Pr^b")
    assert (outcome.status, outcome.out) == (2, "")
    assert "exponent b of Pr cannot be determined: Pr is 0.7 at every point" in outcome.err


def test_with_the_rig_an_error_of_the_bore_cancels_where_it_should(rows, heatrig, tmp_path):
    """f goes as d^5 and u as d^-2, so f u^2.5 is free of the bore. With no rig, the two U must count as unrelated."""
    path = tmp_path / "points.csv"
    assert heatrig("reduce", "small-tube", CASES / "small-tube.csv", "--out", path).status == 0

    def systematic(*flags):
        (row,) = rows("fit", path, "--law", "f = C (u)^-2.5", "--unweighted", *flags)
        return np.log(row["high"] / row["value"]) ** 2 - np.log(row["scatter_high"] / row["value"]) ** 2

    assert systematic("--rig", "small-tube") < 0.3 * systematic()


def test_headers_in_other_spellings_still_mark_and_weight_the_points(rows, table):
    Nu = 0.02 * RE**0.8 * [2, 1, 1, 1, 1, 1]
    path = table("points", {"RE": RE, "Nu": Nu, "U Nu": 0.03 * Nu, "Balance Status": ["FAILED", *["ok"] * 5]})
    (row,) = rows("fit", path, "--law", "Nu = C Re^0.8")
    assert (row["value"], row["weighted"]) == (approx(0.02), "yes")


def test_no_points_is_no_error(heatrig, table):
    outcome = heatrig("fit", table("points", {"Re": [1], "Nu": [1], "balance_status": "failed"}))
    assert outcome.status == 0
    assert "no points" in outcome.err


def test_latex_keeps_users_text_as_text(heatrig, table, tmp_path):
    path = table(
        "points", {"Re": np.tile(RE, 2), "f": np.tile(RE**-0.25, 2), "label": [r"\input{x} 5% & $"] * 6 + ["[b]"] * 6}
    )
    assert heatrig("fit", path, "--out", tmp_path / "fit.tex").status == 0
    text = (tmp_path / "fit.tex").read_text(encoding="utf-8")
    assert r"\textbackslash{}input\{x\} 5\% \& \$" in text
    assert "{[}b{]}" in text
    assert "$-$0.2500" in text


def test_a_condensers_pressure_drop_is_fitted_whole_and_not_by_subsection(rows, table):
    G = np.array([60.0, 100, 180, 260])
    path = table("tube", {"G": G, "dP [Pa]": 0.4 * G**2, "dP_1 [Pa]": 0.3 * G**2, "dP_2 [Pa]": 0.1 * G**2})
    found = rows("fit", path, "--section", "condensation", "--law", "dP = C G^m")
    assert [row["value"] for row in found] == approx([0.4, 2])


def test_a_superheated_station_in_a_row_of_its_own_stays_out(rows, table):
    path = table("tube", {"x": [0.04, 0.25, 0.64, 1.1], "h [W/m2K]": [1000, 2500, 4000, 300]})
    found = rows("fit", path, "--section", "flow-boiling", "--law", "h = C x^p")
    assert [row["value"] for row in found] == approx([5000, 0.5])


def test_a_law_from_the_stations_of_one_point_says_so(rows, table):
    path = table("tube", {"x_1": [0.04], "x_2": 0.25, "x_3": 0.64, "h_1": 1000, "h_2": 2500, "h_3": 4000})
    assert [row["value"] for row in rows("fit", path)] == approx([5000, 0.5])
    assert "3 local values" in rows.said
    assert "stations of one point" in rows.said
