import numpy as np
import pytest

from daq.errors import InputError
from daq.live.simulation.simulation import Simulation
from daq.rig import load_rig, parse_rig
from tests.daq.live.simulation.rehearsal import Reader, edited, rehearse


def with_table(example, table):
    return edited(example, more=f"\n[simulation]\n{table}\n")


def scans(seed, count=20):
    with Simulation(load_rig("exchanger"), seed=seed) as simulation, Reader(simulation) as reader:
        return [reader.scan(2.0 * n) for n in range(count)]


def test_a_seed_gives_the_same_scans_and_another_seed_does_not():
    assert scans(4) == scans(4) != scans(5)


def test_the_rig_starts_cold_and_its_metal_takes_heat_while_it_warms():
    rig = parse_rig(with_table("small-tube", "noise = 0"))
    with Simulation(rig) as simulation, Reader(simulation) as reader:
        cold, warming, warm = (reader.plateau(t).values for t in (0, 100, 1500))
    assert cold["T_hot_0"] == pytest.approx(293.15, abs=0.01)
    assert cold["T_hot_0"] + 5 < warming["T_hot_0"] < warm["T_hot_0"] - 1
    assert warming["Q_hot"] - warming["Q_cold"] > 0.3 > abs(warm["Q_hot"] - warm["Q_cold"])


def test_the_campaign_repeats():
    simulation = Simulation(load_rig("exchanger"))
    first = simulation.truth
    simulation.advance(simulation.hold * 1.5)
    assert (simulation.step, simulation.truth == first) == (2, False)
    simulation.advance(simulation.hold * (simulation.steps + 0.5))
    assert (simulation.step, simulation.truth) == (1, first)


def test_a_campaign_is_followed_and_a_step_keeps_what_it_does_not_name():
    steps = '[{ m_hot = "300 kg/h", T_hot_in = "176 degF" }, { m_hot = "0.2 kg/s" }]'
    first, second = rehearse(with_table("exchanger", f'campaign = {steps}\nleak = "6 %"\nleak_step = 2\nnoise = 0'))
    assert (first.values["m_hot"], second.values["m_hot"]) == pytest.approx((300 / 3600, 0.2))
    assert (first.values["T_hot_in"], second.values["T_hot_in"]) == pytest.approx((353.15, 353.15))
    assert second.values["Q_cold"] / second.values["Q_hot"] == pytest.approx(0.94, abs=1e-4)
    assert (first.status, second.status) == ("ok", "marginal")


def assert_law(example, table, result, C, exponents):
    points = [
        each.values for each in rehearse(with_table(example, f"noise = 0\n{table}"), scans=1) if each.status == "ok"
    ]
    logs = np.log([[np.e, *(point[name] for name in exponents), point[result]] for point in points])
    ln_C, *fitted = np.linalg.lstsq(logs[:, :-1], logs[:, -1])[0]
    assert fitted == pytest.approx(list(exponents.values()), abs=0.01)
    assert np.exp(ln_C) == pytest.approx(C, rel=0.05)


@pytest.mark.parametrize(
    ("example", "result", "C", "exponents"),
    [
        ("small-tube", "Nu", 0.034, {"Re": 0.8, "Pr": 0.3}),
        ("condensation", "Nu_2", 1.0548, {"Re_eq_2": 0.5, "Pr_2": 0.33}),
        ("coil", "Nu", 0.0227 * 40**-0.09, {"Re": 0.84, "Pr": 0.4}),
    ],
)
def test_the_usual_campaign_gives_back_the_papers_law(example, result, C, exponents):
    assert_law(example, "", result, C, exponents)


@pytest.mark.parametrize(
    ("example", "law", "result", "C", "exponents"),
    [
        ("small-tube", "f_C = 0.184, f_m = -0.18", "f", 0.184, {"Re": -0.18}),
        ("flow-boiling", "C = 60, m = 0.3, n = 0.28, p = 0.2", "h_1", 60, {"G": 0.3, "q": 0.28, "x_1": 0.2}),
        ("coil", "C = 0.0241, m = 0.86, n = 0.35, p = 0", "Nu", 0.0241, {"Re": 0.86, "Pr": 0.35}),
        ("air-cooled", "Eu_C = 9, Eu_m = -0.12", "Eu", 9, {"Re": -0.12}),
    ],
)
def test_it_gives_back_a_law_of_the_users(example, law, result, C, exponents):
    assert_law(example, f"law = {{ {law} }}", result, C, exponents)


def test_sensors_err_only_when_asked():
    errors = 'noise = 0\nsensor_errors = { T_hot_in = "-0.9 degF", m_cold = "2 %" }'
    true, read = (rehearse(with_table("exchanger", table), scans=1)[0].values for table in ("noise = 0", errors))
    assert read["T_hot_in"] - true["T_hot_in"] == pytest.approx(-0.5, abs=1e-3)
    assert read["m_cold"] / true["m_cold"] == pytest.approx(1.02, abs=1e-4)
    assert read["T_hot_out"] == true["T_hot_out"]


def test_a_scripted_fault_strikes_its_input_for_its_time():
    rig = parse_rig(with_table("exchanger", 'faults = ["logger:102:open@10+5"]'))
    with Simulation(rig) as simulation, Reader(simulation) as reader:
        empty = [[name for name, value in reader.scan(t).items() if np.isnan(value)] for t in (8, 12, 16)]
    assert empty == [[], ["T_hot_out"], []]


@pytest.mark.parametrize(
    ("table", "message"),
    [
        ("law = { Cc = 1 }", r"simulation\.law\.Cc: .* It has C, m, n"),
        ("law = { C = 0 }", r"simulation\.law\.C: this must be above zero"),
        ("law = { m = 500 }", r"simulation\.campaign: the rig cannot be simulated"),
        ('campaign = [{ m_hott = "1 kg/h" }]', r"campaign\[1\]\.m_hott: no channel"),
        ('campaign = [{}, { m_hot = "1 kPa" }]', r"campaign\[2\]\.m_hot: .* is not a mass flow"),
        ('campaign = [{ T_hot_3 = "30 degC" }]', r"T_hot_3: the plant works this out\. A step can set .*m_hot"),
        ('campaign = [{ m_hot = "0 kg/h" }]', r"m_hot must be above zero"),
        ('campaign = [{ T_hot_0 = "150 degC", P_in = "1 bar" }]', r"Water is not a liquid"),
        ('hold = "1 ms"', r"simulation\.hold: a step must outlast a scan"),
        ("leak_step = 12", r"leak_step: there is no step 12"),
        ('leak = "90 %"', r"simulation\.leak"),
        ('sensor_errors = { T_9 = "1 K" }', r"sensor_errors\.T_9: no sensor"),
        ('sensor_errors = { m_hot = "1 K" }', r"sensor_errors\.m_hot: .* not a mass flow"),
        ('faults = ["meter:drop@5"]', r'simulation\.faults: the rig has no instrument "meter"'),
        ('faults = ["logger:melt"]', r'simulation\.faults: "melt"'),
    ],
)
def test_a_mistake_names_its_key(table, message):
    with pytest.raises(InputError, match=message):
        Simulation(parse_rig(with_table("small-tube", table)))
