import math

import pytest
from CoolProp.CoolProp import PropsSI
from hypothesis import given
from hypothesis import strategies as st

from daq.rig import RigError, parse_rig
from tests.rigs import mistakes_in, reduced

RIG = """
atmosphere = "P_room"
[channels]
T_1 = { unit = "degC" }
T_2 = { unit = "degC" }
T_3 = { unit = "degC" }
P = { unit = "bar gauge" }
P_room = { unit = "kPa" }
P_other = { unit = "kPa" }
dP = { unit = "kPa diff" }
m = { unit = "kg/h" }
Q = { unit = "W" }
[constants]
A = "2 +- 0.1 m2"
[fluids]
oil = { table = { "T [degC]" = [0, 100], "cp [J/kgK]" = [1800, 2200] } }
"""
MEANS = {"T_1": 300, "T_2": 320, "T_3": 370, "P": 3e5, "P_room": 9e4, "P_other": 1e5, "dP": 500, "m": 0.5, "Q": 1000}


def with_result(formula, unit=None):
    return f"{RIG}[results.y]\nformula = '''{formula} '''\n" + ("" if unit is None else f'unit = "{unit}"')


def evaluate(formula, unit=None, excluded=None, **means):
    values, flags = reduced(parse_rig(with_result(formula, unit)), excluded, **MEANS | means)
    return values["y"], flags


@pytest.mark.parametrize(
    ("formula", "unit", "expected"),
    [
        ("2 + 3 * 4 ^ 2 / 8 - 1", "", 7),
        ("-2 ** 2 + 2 ^ 3 ^ 2 + 2 ^ -1", "", 508.5),
        ("-5 [degC]", "degC", 268.15),
        ("(T_1 + T_2) / 2", "degC", 310),
        ("(T_1 + 2 * T_2 + T_3) / 4", "degC", 327.5),
        ("T_1 + 0.4 * (T_2 - T_1)", "degC", 308),
        ("(m * T_1 + 3 * m * T_2) / (4 * m)", "degC", 315),
        ("T_1 + Q / (m * 4 [kJ/kgK])", "degC", 300.5),
        ('mean("T_*")', "degC", 330),
        ('max("T_?") - min(T_1, T_2)', "K", 70),
        ("sum(Q, 1 [kW], Q)", "kW", 3000),
        ("Q / (A * lmtd(T_3 - T_1, T_3 - T_2))", "W/m2K", 500 * math.log(1.4) / 20),
        ("lmtd(T_2 - T_1, T_2 - T_1)", "K", 20),
        ("5.67e-8 [W/m2K4] * (T_2^4 - T_1^4)", "W/m2", 5.67e-8 * (320**4 - 300**4)),
        ("sqrt(4 * A / pi) * sin(30 [deg])", "mm", math.sqrt(8 / math.pi) / 2),
        ("P + dP / 2", "kPa", 300_250),
        ("P - P_room", "kPa", 210_000),
        ("cp(oil, 25 [degC], P)", "J/kgK", 1900),
    ],
)
def test_arithmetic_keeps_its_units(formula, unit, expected):
    assert evaluate(formula, unit) == (pytest.approx(expected), [])


@pytest.mark.parametrize(
    ("formula", "coolprop"),
    [
        ('density("Water", T_1, P)', ("D", "T", 300, "P", 3e5, "Water")),
        ("viscosity(Air, T_2, P)", ("V", "T", 320, "P", 3e5, "Air")),
        ('conductivity("R134a", T_2, P, "gas")', ("L", "T", 320, "P", 3e5, "R134a")),
        ('density("R134a", P, "vapour")', ("D", "P", 3e5, "Q", 1, "R134a")),
        ('T_sat("Water", P)', ("T", "P", 3e5, "Q", 0, "Water")),
        ('quality("Water", P, 1500 [kJ/kg])', ("Q", "P", 3e5, "H", 1.5e6, "Water")),
    ],
)
def test_properties_are_coolprops(formula, coolprop):
    assert evaluate(formula)[0] == pytest.approx(PropsSI(*coolprop), rel=1e-4)


@pytest.mark.parametrize(
    ("formula", "unit", "message"),
    [
        ("T_1 + T_2", "degC", "counts an absolute temperature 2 times"),
        ("T_1 + 5 [degC]", "degC", "Write a step like 5 [K]"),
        ("T_2 - T_1", "degC", "is a temperature difference"),
        ("Q / (m * cp(Water, T_1, P))", "degC", "is a temperature difference"),
        ("cp(Water, T_2 - T_1, P)", None, "is a temperature difference"),
        ("lmtd(T_1, T_2)", None, "is an absolute temperature"),
        ("T_sat(Water, P + P_room)", None, "counts an absolute pressure 2 times"),
        ("P + 101.325 [kPa]", None, "the atmosphere has been added"),
        ("P_other + P", None, "the atmosphere has been added"),
        ("T_sat(Water, dP)", None, "is a pressure difference"),
        ("P", "psig", "formulas give absolute pressures"),
        ("T_1 + 5", None, "adds a temperature and a plain number"),
        ("Q / A", "W", "the formula gives a heat flux"),
        ("ln(P)", None, "takes a plain number"),
        ("log(2)", None, "Write ln or log10"),
        ("m ^ (Q / Q)", None, "an exponent is a plain number"),
        ("density(Water, P, T_1)", None, "wrong kinds of value"),
        ("density(Watter, T_1, P)", None, 'Did you mean "Water"'),
        ("T_4 - T_1", None, "Did you mean"),
        ('mean("Tw_*")', None, "no name fits"),
        ("2,5 * Q", None, "decimal point"),
        ("y + 1", None, "it depends on itself"),
        ("9 ^ 9 ^ 9 ^ 9", None, "no finite value"),
        ("(" * 40 + "1" + ")" * 40, None, "nested more than"),
        ("1" + " + 1" * 200, None, "at most 1000 characters"),
        ('__import__("os").getcwd()', None, "cannot be read"),
        ('open("rig.toml")', None, "is not a function"),
    ],
)
def test_what_makes_no_sense_is_a_mistake(formula, unit, message):
    (mistake,) = mistakes_in(with_result(formula, unit))
    assert mistake.startswith("rig.toml: results.y")
    assert message in mistake


@pytest.mark.parametrize(
    ("formula", "means", "flag"),
    [
        ("Q / m", {"m": 0}, "y undefined"),
        ("lmtd(T_2 - T_1, T_1 - T_3)", {}, "y undefined"),
        ("(m / 1 [kg/s]) ^ 0", {"m": math.nan}, "y undefined"),
        ('mean("T_*")', {"T_2": math.nan}, "y undefined"),
        ("density(Water, T_3, P)", {"P": 5e4}, "y: wrong phase"),
        ("T_sat(Water, P)", {"P": 1e9}, "y: outside the fluid's range"),
    ],
)
def test_impossible_readings_give_an_empty_value_and_a_flag(formula, means, flag):
    value, flags = evaluate(formula, **means)
    assert math.isnan(value)
    assert flag in flags


def test_a_negative_coefficient_is_flagged():
    assert evaluate("Q / A / (T_1 - T_2)") == (-25, ["y negative"])


def test_a_mean_goes_on_without_an_excluded_channel_and_nothing_else_does():
    assert evaluate('mean("T_*")', excluded={"T_3"}) == (310, ["T_3 excluded"])
    assert math.isnan(evaluate("T_3 - T_1", excluded={"T_3"})[0])
    assert math.isnan(evaluate('sum("T_*") / 3', excluded={"T_3"})[0])
    assert evaluate("T_2 - T_1", excluded={"T_3"}) == (20, [])


WORDS = 'T_1 T_2 P m Q A pi 0 2 1e300 [K] [degC] + - * / ^ ( ) ) , mean( sqrt( lmtd( cp( T_sat( Water "T_*" "gas"'


@given(st.lists(st.sampled_from(WORDS.split()), max_size=9))
def test_any_text_is_a_mistake_or_gives_no_infinity(words):
    try:
        value, _ = evaluate(" ".join(words))
    except RigError as error:
        assert error.mistakes[0].startswith("rig.toml: results.y")
    else:
        assert not math.isinf(value)
