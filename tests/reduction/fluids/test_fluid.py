from concurrent.futures import ThreadPoolExecutor

import numpy as np
import pytest
from CoolProp.CoolProp import PQ_INPUTS, AbstractState, PropsSI, get_global_param_string

from reduction.fluids import get_fluid
from reduction.fluids.spec import Substance
from reduction.fluids.tabulated import Tabulated

MIXTURE = {"mixture": {"R134a": 0.49, "R123": 0.51}, "by": "mole"}
OIL = {
    "T [degC]": [100, 20, 60],
    "density [g/cm3]": [0.82, 0.87, None],
    "cp [kJ/kgK]": [2.2, 1.8, 2.0],
    "viscosity [mPa s]": [4, 100, 16],
}


@pytest.mark.parametrize(
    ("name", "T", "P"),
    [
        ("Water", (273.2, 420), (8e4, 4e5)),
        ("Air", (260, 400), (8e4, 2e5)),
        ("R134a", (260, 340), (3e5, 1.2e6)),
        ("CO2", (300, 315), (7.5e6, 8.5e6)),
        ("CO2", (230, 320), (9e4, 1.1e5)),
    ],
)
def test_tables_agree_with_direct_calls_in_every_phase(name, T, P):
    random = np.random.default_rng(1)
    T, P = random.uniform(*T, 100), random.uniform(*P, 100)
    state = get_fluid(name).state(T, P)
    for key, values in {"D": state.rho, "C": state.cp, "V": state.mu, "L": state.k, "H": state.i}.items():
        assert values == pytest.approx(PropsSI(key, "T", T, "P", P, name), rel=1e-5, abs=0.1 * (key == "H"))


def test_slopes_are_good_enough_for_sensitivities():
    T = np.linspace(280, 360, 81)
    ours = np.diff(get_fluid("Water").state([T - 1e-3, T + 1e-3], 2e5).mu, axis=0)[0]
    direct = PropsSI("V", "T", T + 1e-3, "P", 2e5, "Water") - PropsSI("V", "T", T - 1e-3, "P", 2e5, "Water")
    assert ours == pytest.approx(direct, rel=1e-3)


# Lim, Park and Kim (2002), Table 2, at 600 kPa.
@pytest.mark.parametrize(
    ("spec", "bubble", "rho_l", "rho_v", "mu", "latent", "sigma"),
    [
        ("R-134a", 21.6, 1218.8, 29.06, 210, 181.1, 8.38),
        ("R-123", 88.24, 1285.3, 35.92, 223, 140.6, 8.03),
        (MIXTURE, 38.9, 1304, 29.07, 251, 171.1, 9.87),
    ],
)
def test_the_boiling_papers_table(spec, bubble, rho_l, rho_v, mu, latent, sigma):
    found = get_fluid(spec).at_quality(600e3, 0.0)
    assert pytest.approx(bubble, abs=0.4) == found.T - 273.15
    assert [found.liquid.rho, found.vapour.rho, found.i_lv / 1e3] == pytest.approx([rho_l, rho_v, latent], rel=0.008)
    assert found.liquid.mu * 1e6 == pytest.approx(mu, rel=0.052)
    assert found.sigma * 1e3 == pytest.approx(sigma, rel=0.013)


def test_a_mixtures_quality_is_by_mass():
    direct = AbstractState("HEOS", "R134a&R123")
    direct.set_mole_fractions([0.49, 0.51])
    direct.update(PQ_INPUTS, 600e3, 0.5)
    fluid = get_fluid(MIXTURE)
    found = fluid.equilibrium(600e3, direct.hmass())
    assert found.x == pytest.approx(0.460, abs=5e-4)
    compositions = direct.mole_fractions_liquid()[0], direct.mole_fractions_vapor()[0]
    assert pytest.approx([direct.T(), *compositions], rel=1e-5) == [found.T, found.X, found.Y]
    assert float(fluid.at_quality(600e3, found.x).T) == pytest.approx(direct.T(), abs=1e-3)
    assert fluid.saturation(600e3).T_dew - 273.15 == pytest.approx(65.34, abs=0.01)
    assert fluid.volatile_critical_pressure == pytest.approx(4.059e6, rel=1e-3)


def test_a_composition_by_mass_is_the_same_mixture():
    share = 0.49 * 102.032 / (0.49 * 102.032 + 0.51 * 152.931)
    by_mass = get_fluid({"mixture": {"R123": 1 - share, "R134a": share}, "by": "mass"})
    found = by_mass.at_quality(600e3, 0.0)
    assert pytest.approx([39.24, 0.49], abs=0.005) == [found.T - 273.15, found.X]


def test_a_blend_by_its_components_is_near_its_own_fits():
    mixed, fitted = (get_fluid(name).saturation(600e3) for name in ("R407C.mix", "R-407C"))
    assert [mixed.T, mixed.T_dew] == pytest.approx([fitted.T, fitted.T_dew], abs=0.05)
    assert [mixed.liquid.mu, mixed.liquid.k] == pytest.approx([fitted.liquid.mu, fitted.liquid.k], rel=0.07)
    assert get_fluid("R407C").has_glide and not get_fluid("R407C").is_mixture


def test_equilibrium_goes_on_beyond_the_dome():
    T = np.array([270.0, 290.0, 300.0, 380.0])
    i = PropsSI("H", "T", T, "P", 6e5, "R134a")
    i_l, i_v = (PropsSI("H", "Q", Q, "P", 6e5, "R134a") for Q in (0, 1))
    found = get_fluid("R134a").equilibrium(6e5, i)
    assert list(found.T) == pytest.approx(list(T), abs=1e-3)
    assert found.x == pytest.approx((i - i_l) / (i_v - i_l), abs=1e-5)
    assert np.isnan(get_fluid("R134a").equilibrium([6e5, 6e5, 5e6], [1e9, -1e9, 3e5]).x).all()


def test_thermo_fills_in_what_coolprop_lacks():
    fluid = get_fluid("R-113")
    liquid = fluid.saturation(180e3).liquid
    assert [liquid.mu, liquid.k] == pytest.approx([413.3e-6, 0.06368], rel=1e-3)
    assert pytest.approx(47.5, abs=0.15) == fluid.saturation(101325).T - 273.15
    assert fluid.sources["viscosity"].startswith("thermo") and fluid.sources["density"].startswith("CoolProp")


def test_the_wrong_phase_and_absurd_states_are_empty_and_marked():
    state = get_fluid("Water").state([300, 400, 260, 1e6, 300, np.nan], [2e5, 2e5, 2e5, 3e7, -1, 2e5], "liquid")
    assert np.isnan(state.cp).tolist() == [False, True, True, True, True, True]
    assert state.wrong_phase.tolist()[:4] == [False, True, False, False]
    assert state.out_of_range.tolist()[:4] == [False, False, True, True]
    assert not (state.wrong_phase[-1] or state.out_of_range[-1])
    assert get_fluid(MIXTURE).state(325, 6e5).wrong_phase


def test_a_brine_ends_where_it_freezes():
    brine = get_fluid({"brine": "MEG", "fraction": "30 %", "by": "mass"})
    state = brine.state([265.0, 250.0], 2e5)
    assert state.mu[0] == pytest.approx(PropsSI("V", "T", 265, "P", 2e5, "INCOMP::MEG-30%"), rel=1e-5)
    assert state.out_of_range.tolist() == [False, True]
    assert np.isnan(brine.saturation(2e5).T)


def test_a_table_is_interpolated_and_never_extended():
    oil = get_fluid({"name": "Oil", "table": OIL})
    state = oil.state(273.15 + np.array([20, 40, 90, 101, 19]), 1e5)
    assert [state.rho[1], state.cp[1], state.mu[1]] == pytest.approx([857.5, 1900, 0.040])
    assert state.i[2] - state.i[0] == pytest.approx(70 * (1800 + 2150) / 2)
    assert np.isnan(state.k).all() and "conductivity" not in oil.sources
    assert state.out_of_range.tolist() == [False, False, False, True, True]


def test_one_property_can_be_scaled():
    fluid = get_fluid({"name": "R134a", "accuracy": {"viscosity": "3 %"}})
    assert (fluid.accuracies["viscosity"], fluid.accuracies["density"]) == (pytest.approx(0.03), None)
    plain, thick = fluid.state(280, 6e5), fluid.scaled("viscosity", 1.1).state(280, 6e5)
    assert [thick.mu / plain.mu, thick.rho / plain.rho] == pytest.approx([1.1, 1])
    hot = fluid.scaled("enthalpy", 1.1)
    assert pytest.approx(0, abs=1e-6) == hot.equilibrium(6e5, 1.1 * plain.i).T - 280
    assert pytest.approx(fluid.saturation(5e5).T) == fluid.scaled("vapour_pressure", 1.2).saturation(6e5).T


def test_values_depend_neither_on_earlier_questions_nor_on_other_threads():
    substance = Substance("HEOS", ("R134a", "R123"), (0.49, 0.51), "mole")
    questions = [(np.array([T]), np.array([P])) for T in (285.0, 296.0, 305.0) for P in (5e5, 7e5)]

    def ask(source, T, P):
        return np.vstack([source.single_phase(T, P, "liquid"), source.saturation(P)])

    alone = [ask(Tabulated(substance), *question) for question in questions]
    shared = Tabulated(substance)
    with ThreadPoolExecutor(4) as pool:
        together = list(pool.map(lambda question: ask(shared, *question), questions[::-1]))
    assert np.array(together[::-1]) == pytest.approx(np.array(alone), rel=1e-11)


@pytest.mark.parametrize(
    ("spec", "message"),
    [
        ("watr", 'Did you mean "Water"'),
        (5, "a fluid is a name"),
        ("R32&R125", "not a plain name"),
        ({"name": "Water", "by": "mole"}, '"by" does not go with "name"'),
        ({"name": "Water", "backend": "NIST"}, "not a back end"),
        ({"name": "Water", "accuracy": {"viscosity": 2}}, "must be a percentage"),
        ({"name": "Water", "accuracy": {"colour": "2 %"}}, "not a property"),
        ({"mixture": {"R134a": 0.49, "R123": 0.51}}, 'Add by = "mass" or by = "mole"'),
        ({"mixture": {"R134a": 0.5, "R123": 0.6}, "by": "mole"}, "add up to 1.1"),
        ({"mixture": {"R134a": 0.5, "r-134a": 0.5}, "by": "mole"}, "twice"),
        ({"mixture": {"R113": 0.5, "Water": 0.5}, "by": "mole"}, "cannot be modelled"),
        ("MEG", "is a solution"),
        ({"brine": "MEG", "fraction": 0.9, "by": "mass"}, "from 0 to 60 %"),
        ({"brine": "MEG", "fraction": 0.3, "by": "volume"}, "known by mass"),
        ({"table": {"T [degC]": [20, 60]}}, "needs a specific_heat"),
        ({"table": OIL | {"T [degC]": [20, 20, 60]}}, "listed twice"),
        ({"table": OIL | {"k [W/mK]": [0.1, 0.1]}}, "differ in length"),
        ({"table": OIL | {"k [W]": [0.1, 0.1, 0.1]}}, "not a thermal conductivity"),
        ({"table": OIL | {"k [W/mK]": ["a", "b", "c"]}}, "list of numbers"),
        ({"table": {"T [degC]": [20, 60], "cp [J/kgK]": [1.8, 2.0]}}, "Check the unit"),
    ],
)
def test_mistakes_are_explained(spec, message):
    with pytest.raises(ValueError, match=message):
        get_fluid(spec)


def test_refprop_is_used_or_refused_but_never_replaced():
    spec = {"name": "R134a", "backend": "REFPROP"}
    if get_global_param_string("REFPROP_version") == "n/a":
        with pytest.raises(ValueError, match="REFPROP is not installed"):
            get_fluid(spec)
    else:
        assert get_fluid(spec).sources["density"].startswith("REFPROP")
        assert pytest.approx(21.6, abs=0.05) == get_fluid(spec).saturation(600e3).T - 273.15
