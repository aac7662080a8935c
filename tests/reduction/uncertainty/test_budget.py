import math

import GTC
import numpy as np
import pytest
from CoolProp.CoolProp import PropsSI
from scipy.signal import lfilter
from scipy.special import stdtrit

from daq.rig import example_names, load_rig, parse_rig
from daq.study.point_tables import read_measurements
from reduction.uncertainty import TableUncertainty, budget, of_point
from reduction.uncertainty.scatter import error_of_mean
from tests.rigs import CASES

K95 = 1.959964
PAIR = """
[channels]
T_a = { unit = "degC", accuracy = "0.03 K" }
T_b = { unit = "degC", accuracy = "0.04 K" }
[results]
rise = { formula = "T_b - T_a" }
middle = { formula = "mean(T_a, T_b)" }
"""


def stated(value, limit):
    return GTC.ureal(value, limit / K95)


def water_cp(T):
    low, middle, high = (PropsSI("C", "T", T.x + step, "P", 2e5, "Water") for step in (-0.5, 0, 0.5))
    return middle + (high - low) * (T - T.x)


def test_an_exchanger_agrees_with_gtc_line_by_line():
    rig = parse_rig("""
        [channels]
        T_hot_in = { unit = "degC", accuracy = "0.1 K" }
        T_hot_out = { unit = "degC", accuracy = "0.2 K" }
        T_cold_in = { unit = "degC", accuracy = "0.15 K" }
        T_cold_out = { unit = "degC", accuracy = "0.05 K + 0.2 %" }
        m_hot = { unit = "kg/h", span = ["0 kg/h", "1800 kg/h"], accuracy = "0.5 % of span" }
        m_cold = { unit = "kg/h", accuracy = "1.5 %" }
        [shared_errors]
        bath = { channels = ["T_hot_*"], accuracy = "0.3 K" }
        [section]
        kind = "exchanger"
        area = "0.5 +- 0.004 m2"
        hot_fluid = { name = "Water", accuracy = { specific_heat = "1 %" } }
        cold_fluid = "Water"
    """)
    inputs = {
        "T_hot_in": stated(338.15, 0.1), "T_hot_out": stated(327.15, 0.2), "T_cold_in": stated(288.15, 0.15),
        "T_cold_out": stated(322.15, 0.05 + 0.098), "m_hot": stated(0.15, 0.0025), "m_cold": stated(0.05, 0.00075),
        "bath": stated(0, 0.3), "area": stated(0.5, 0.004), "Water specific heat": stated(1, 0.01),
    }  # fmt: skip
    hot_in, hot_out, cold_in, cold_out, m_hot, m_cold, bath, area, cp = inputs.values()
    Q_hot = m_hot * cp * water_cp((hot_in + hot_out) / 2 + bath) * (hot_in - hot_out)
    Q_cold = m_cold * cp * water_cp((cold_in + cold_out) / 2) * (cold_out - cold_in)
    first, second = hot_in + bath - cold_out, hot_out + bath - cold_in
    U = (Q_hot + Q_cold) / 2 * GTC.log(first / second) / (first - second) / area
    expected = {"U": U, "Q_hot": Q_hot, "heat_balance": 2 * (Q_hot - Q_cold) / (Q_hot + Q_cold)}

    found = of_point(rig.model, {name: inputs[name].x for name in rig.channels})

    for name, result in expected.items():
        assert found.U[name] == pytest.approx(K95 * result.u, rel=0.01)
    lines = {line.source: line.effect for line in found.budget("U")}
    assert lines == pytest.approx({n: K95 * GTC.reporting.u_component(U, x) for n, x in inputs.items()}, rel=0.01)
    assert list(lines) == sorted(lines, key=lambda name: -abs(lines[name]))
    assert sum(line.share for line in found.budget("U")) == pytest.approx(1)
    assert not found.unstated


def test_scatter_and_degrees_of_freedom_agree_with_gtc():
    a, b = np.array([300.0, 300.3, 299.8, 300.1, 299.9]), np.array([310.2, 309.9, 310.1, 310.0, 309.7])
    found = of_point(parse_rig(PAIR).model, {"T_a": a.mean(), "T_b": b.mean()}, {"T_a": a, "T_b": b})
    rise = GTC.type_a.estimate(b - a) + stated(0, 0.03) + stated(0, 0.04)
    assert found.coverage_factor["rise"] == pytest.approx(GTC.reporting.k_factor(rise.df), rel=1e-3)
    assert found.U["rise"] == pytest.approx(GTC.reporting.k_factor(rise.df) * rise.u, rel=1e-3)


def test_a_wander_that_both_channels_share_leaves_their_difference_alone():
    wander = np.sin(np.arange(30))
    found = of_point(parse_rig(PAIR).model, {"T_a": 300, "T_b": 310}, {"T_a": 300 + wander, "T_b": 310 + wander})
    assert found.U["rise"] == pytest.approx(0.05, rel=1e-6)
    assert found.U["middle"] > 0.25


@pytest.mark.parametrize(("rho", "least"), [(0.0, 0.94), (0.5, 0.93), (0.8, 0.90)])
def test_the_error_of_a_mean_allows_for_autocorrelation(rho, least):
    """At 0.8, 30 windows are worth fewer than four, and coverage falls a little short, as the manual says."""
    series = lfilter([1], [1, -rho], np.random.default_rng(1).normal(size=(4000, 130)))[:, 100:]
    error, freedom = error_of_mean(series)
    assert least < np.mean(np.abs(series.mean(axis=1)) < stdtrit(freedom, 0.975) * error) < 0.975


def test_a_shared_error_cancels_in_a_difference_but_not_in_a_mean():
    rig = parse_rig(PAIR + '[shared_errors]\nbath = { channels = ["T_*"], accuracy = "0.5 K" }')
    found = of_point(rig.model, {"T_a": 300, "T_b": 310}).U
    assert found["rise"] == pytest.approx(0.05)
    assert found["middle"] == pytest.approx(math.hypot(0.5, 0.025))


def test_a_derived_channel_has_a_shared_error_once_and_the_sensors_own_are_unstated():
    rig = parse_rig("""
        [channels]
        T_a = { unit = "degC" }
        T_b = { unit = "degC" }
        T_mean = { formula = "mean(T_a, T_b)" }
        [shared_errors]
        bath = { channels = ["T_*"], accuracy = "0.5 K" }
        [results]
        rise = { formula = "T_mean - T_a" }
    """)
    found = of_point(rig.model, {"T_a": 300, "T_b": 310, "T_mean": 305})
    assert found.U["T_mean"] == pytest.approx(0.5)
    assert found.unstated["rise"] == ("T_a", "T_b") and not found.U["rise"] > 1e-9


def test_the_coil_papers_worked_uncertainty():
    """Han and Park: 3.7 % in Q and, with two readings of 0.3 K that are 18.6 K apart, 5.4 % in h."""
    rig = parse_rig("""
        [channels]
        m = { unit = "kg/s", accuracy = "3.2 %" }
        rise = { unit = "K", accuracy = "0.2 K" }
        T_bath = { unit = "degC", accuracy = "0.3 K" }
        T_wall = { unit = "degC", accuracy = "0.3 K" }
        [constants]
        A = "0.283 m2 +- 3.1 %"
        [results]
        Q = { formula = "m * 4180 [J/kgK] * rise" }
        h = { formula = "Q / (A * (T_bath - T_wall))" }
    """)
    found = of_point(rig.model, {"m": 0.1, "rise": 10.4, "T_bath": 340, "T_wall": 321.4}).U
    Q = 0.1 * 4180 * 10.4
    assert round(100 * found["Q"] / Q, 1) == 3.7
    assert round(100 * found["h"] / (Q / 0.283 / 18.6), 1) == 5.4


def test_errors_pass_through_the_atmosphere_a_cold_junction_and_an_orifice():
    rig = parse_rig("""
        atmosphere = "90 +- 0.4 kPa"
        [channels]
        P = { unit = "kPa gauge", accuracy = "1 %" }
        T_block = { unit = "degC", accuracy = "1 K" }
        T = { sensor = "thermocouple T", cold_junction = "T_block", accuracy = "0 K" }
        dP = { unit = "Pa", accuracy = "2 %", zero = "3 +- 150 Pa" }
        [channels.m.orifice]
        dP = "dP"
        fluid = "Water"
        temperature = "20 degC"
        pressure = "2 bar"
        pipe = "50 mm"
        bore = "5 +- 0.01 mm"
        C = "0.6 +- 0.006"
    """)
    found = of_point(rig.model, {"P": 120e3, "T_block": 298.15, "T": 373.15, "dP": 10e3, "m": 0.0526}).U
    assert found["P"] == pytest.approx(math.hypot(400, 300))
    assert found["T"] == pytest.approx(40.7 / 46.8, rel=0.005)  # type T's microvolts a kelvin at 25 and at 100 C
    assert found["m"] / 0.0526 == pytest.approx(math.hypot(0.01, 0.0075, 0.004, 0.01), rel=0.005)


def test_a_derived_channels_calibration_scales_its_inputs_errors():
    rig = parse_rig("""
        [channels]
        V = { unit = "V", accuracy = "0.1 V" }
        W = { formula = "V * 2 [A]", unit = "W", calibration = { polynomial = [5, 3] } }
    """)
    assert of_point(rig.model, {"V": 10, "W": 65}).U["W"] == pytest.approx(0.6)


def test_a_result_names_its_own_inputs_of_unstated_accuracy():
    rig = parse_rig("""
        [channels]
        V = { unit = "V", accuracy = "1 %" }
        I = { unit = "A" }
        W = { formula = "V * I" }
        [constants]
        A = "2 m2"
        [results]
        q = { formula = "W / A" }
        twice = { formula = "2 * V" }
        per_area = { formula = "I / A" }
    """)
    found = of_point(rig.model, {"V": 10, "I": 2, "W": 20})
    assert found.unstated == {"q": ("I", "A"), "per_area": ("I", "A")}
    assert found.U["q"] == pytest.approx(0.1)
    assert math.isnan(found.U["per_area"])
    assert "inputs of W" in of_point(rig.model, {"W": 20}).unstated["q"]


@pytest.mark.parametrize("name", example_names())
def test_a_table_has_the_uncertainty_of_its_rows_in_parts_of_any_size(name, monkeypatch):
    rig = load_rig(name)
    values = read_measurements(rig, CASES / f"{name}.csv").channels.values
    monkeypatch.setattr(budget, "_CELLS_AT_ONCE", 2 * len(rig.model.units) * len(rig.channels))
    table = TableUncertainty(rig.model, values)
    point = of_point(rig.model, {channel: column[2] for channel, column in values.items()})
    assert {n: U[2] for n, U in table.U.items()} == pytest.approx(point.U, rel=1e-6, nan_ok=True)
    result = rig.headline[0]
    effects = {source: effect[2] for source, effect in table.effects(result).items() if effect[2]}
    assert effects == pytest.approx({line.source: line.effect for line in point.budget(result)}, rel=1e-4)
