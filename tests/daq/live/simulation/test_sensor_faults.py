"""Loose, swapped, offset, mis-scaled and open sensors, read through the real drivers."""

import csv

import numpy as np
import pytest

from daq.errors import InputError
from daq.live.simulation.campaign import Campaign
from daq.live.simulation.simulation import Simulation
from daq.rig import load_rig, parse_rig
from daq.rig.simulation import SimulationSettings
from tests.daq.live.simulation.rehearsal import Reader, edited

SETTLED = 1500
ICE = 273.15
NO_SECTION = """
[instruments.logger]
driver = "keysight-34970a"
address = "COM3"

[channels]
T_a = { source = "logger:101", sensor = "thermocouple T" }
T_b = { source = "logger:102", sensor = "thermocouple T" }
T_glass = { source = "manual", unit = "degC" }
T_mean = { formula = "(T_a + T_b) / 2", unit = "degC" }

[simulation]
noise = 0
campaign = [{ T_a = "60 degC", T_b = "30 degC", T_glass = "40 degC" }]
"""


def quiet(example, step="", *changes):
    return edited(example, *changes, more=f"\n[simulation]\nnoise = 0\ncampaign = [{{ {step} }}]\n")


def read(text, *faults, times=(SETTLED,), seed=0):
    with Simulation(parse_rig(text), faults=faults, seed=seed) as simulation, Reader(simulation) as reader:
        return [reader.plateau(t).values for t in times]


def first_step(text):
    rig = parse_rig(text)
    return Campaign(rig, SimulationSettings.model_validate(rig.simulation)).steps[0]


@pytest.mark.parametrize(
    ("faults", "T_a", "T_b"),
    [
        (["T_a:loose=25%"], 50, 30),
        (["T_a:loose=100 %"], 20, 30),
        (["T_a:swap=T_b"], 30, 60),
        (["T_a:swap=T_glass"], 40, 30),
        (["T_b:offset=+1.5K"], 60, 31.5),
        (["T_b:offset=-1.8 degF"], 60, 29),
        (["T_a:gain=10%"], 66, 30),
        (["T_a:swap=T_b", "T_a:loose=25%", "T_a:offset=1K"], 30, 51),
    ],
)
def test_a_fault_moves_its_readings_and_no_other(faults, T_a, T_b):
    (values,) = read(NO_SECTION, *faults)
    assert (values["T_a"] - ICE, values["T_b"] - ICE) == pytest.approx((T_a, T_b), abs=0.002)


def test_a_manual_reading_can_be_loose_too():
    assert Simulation(parse_rig(NO_SECTION), faults=["T_glass:loose=50%"]).manual == {"T_glass": pytest.approx(30)}


@pytest.mark.parametrize(
    ("fault", "meanwhile"),
    [("loose=25%", 50), ("swap=T_b", 30), ("offset=2K", 62), ("gain=-5%", 57), ("open", np.nan)],
)
def test_a_fault_in_the_rig_file_begins_and_ends_on_time(fault, meanwhile):
    scans = read(NO_SECTION + f'faults = ["T_a:{fault}@20min+60"]', times=(1198, 1200, 1258, 1260))
    expected = [60, meanwhile, meanwhile, 60]
    assert [each["T_a"] - ICE for each in scans] == pytest.approx(expected, abs=0.002, nan_ok=True)
    assert [each["T_b"] for each in scans if np.isnan(each["T_b"])] == []


def test_a_flow_meter_reads_with_its_wrong_gain():
    text = quiet("exchanger", 'm_hot = "300 kg/h", m_cold = "500 kg/h"')
    (values,) = read(text, "m_hot:gain=12%", "m_cold:gain=-8%")
    assert (values["m_hot"] * 3600, values["m_cold"] * 3600) == pytest.approx((336, 460), rel=1e-4)


def test_an_instrument_comes_before_a_channel_of_the_same_name():
    (values,) = read(NO_SECTION.replace("T_b", "logger"), "logger:open")
    assert np.isnan([values["T_a"], values["logger"]]).all()


@pytest.mark.parametrize(
    ("example", "step", "channel", "around"),
    [
        ("coil", 'T_bath_1 = "70 degC"', "T_wall_2", 70),
        ("coil", 'T_bath_1 = "70 degC"', "T_ring_90", 70),
        ("coil", 'T_amb = "26 degC"', "T_out", 26),
        ("flow-boiling", 'T_amb = "12 degC"', "T_wall_3_90", 12),
        ("exchanger", "", "T_hot_in", 20),
    ],
)
def test_a_loose_sensor_is_drawn_towards_its_surroundings(example, step, channel, around):
    (true,), (loose,) = read(quiet(example, step)), read(quiet(example, step), f"{channel}:loose=40%")
    assert abs(true[channel] - ICE - around) > 2
    # These loggers resolve 0.1 K or better.
    assert loose[channel] == pytest.approx(0.6 * true[channel] + 0.4 * (around + ICE), abs=0.1)


def test_a_double_pipes_wall_sees_the_annulus_at_its_own_place():
    (values,) = read(quiet("small-tube"), "T_wall_2_top:loose=100%")
    # In counterflow the annulus has by then taken the heat that the tube loses between there and its outlet.
    hot = [values[f"T_hot_{j}"] for j in range(7)]
    share = ((hot[1] + hot[2]) / 2 - hot[6]) / (hot[0] - hot[6])
    annulus = values["T_cold_in"] + share * (values["T_cold_out"] - values["T_cold_in"])
    assert values["T_wall_2_top"] == pytest.approx(annulus, abs=0.05)
    assert values["T_wall_2_side"] > annulus + 5


def test_a_condensers_wall_sees_the_coolant_of_its_subsection():
    step = first_step(quiet("condensation"))
    walls = [around for name, around in step.surroundings.items() if name.startswith("T_wall_2")]
    assert walls
    assert walls == pytest.approx([(step.values["T_cool_1"] + step.values["T_cool_2"]) / 2] * len(walls))


def test_the_sensors_behind_a_walls_formula_see_that_walls_surroundings():
    formula = 'T_wall_1 = { formula = "T_tip", unit = "degC" }\nT_tip = { source'
    step = first_step(quiet("coil", 'T_bath_1 = "70 degC"', ("T_wall_1 = { source", formula)))
    assert step.surroundings["T_tip"] == pytest.approx(70 + ICE)
    assert {"T_wall_1", "m_water"}.isdisjoint(step.surroundings)


def test_the_surroundings_warm_up_with_the_rig():
    cold, warming = read(quiet("coil", 'T_bath_1 = "70 degC"'), "T_wall_2:loose=100%", times=(0, 60))
    # After one time constant the bath has come 63.2 % of the way from 20 to 70 degC.
    assert (cold["T_wall_2"] - ICE, warming["T_wall_2"] - ICE) == pytest.approx((20, 51.6), abs=0.1)


def test_a_loose_sensor_keeps_its_noise_and_the_seed_its_scans():
    text, times = NO_SECTION.replace("noise = 0", ""), range(SETTLED, SETTLED + 20, 2)
    true, loose = (read(text, *faults, times=times, seed=3) for faults in ([], ["T_a:loose=100%"]))
    assert [each["T_b"] for each in loose] == [each["T_b"] for each in true]
    assert [each["T_a"] for each in loose] == pytest.approx([each["T_a"] - 40 for each in true], abs=0.002)
    assert np.std([each["T_a"] for each in loose]) > 0.005


def test_a_run_carries_the_fault_at_any_speed_and_its_truth_stays_true(heatrig, tmp_path):
    rig = tmp_path / "rig.toml"
    text = quiet("exchanger", 'm_hot = "300 kg/h"', ("repeats = 30", "repeats = 5"))
    rig.write_text(text.replace("noise = 0", ""), encoding="utf-8")

    def point(name, *flags):
        session, table = tmp_path / f"{name}.heatrig", tmp_path / f"{name}.csv"
        assert heatrig("run", rig, "--simulate", "--points", 1, "--session", session, *flags).status == 0
        assert heatrig("export", session, "--out", table).status == 0
        with table.open(encoding="utf-8-sig", newline="") as file:
            row = next(csv.DictReader(file))
        return float(row["m_hot [kg/h]"]), float(row["true_UA [W/K]"])

    healthy = point("healthy", "--speed", "max")
    fast, slow = (point(speed, "--speed", speed, "--fault", "m_hot:gain=5%") for speed in ("max", "200"))
    assert fast == slow
    assert (healthy[0], fast[0]) == pytest.approx((300, 315), rel=1e-3)
    assert fast[1] == healthy[1]


@pytest.mark.parametrize(
    ("fault", "message"),
    [
        ("T_wal_1_top:loose=40%", r'"T_wal_1_top" is not a channel\. .*T_wall_1_top'),
        ("T_wal_1_top:open", r'"T_wal_1_top" is not an instrument or a channel\. .*T_wall_1_top'),
        ("T_hot_0:swap=T_hott_1", r'"T_hott_1" is not a channel\. .*T_hot_1'),
        ("T_hot_0:swap=m_hot", "T_hot_0 and m_hot do not measure the same kind .* Name two of a kind"),
        ("P_in:swap=dP_1", "P_in and dP_1 do not measure the same kind"),
        ("T_hot_0:swap=T_hot_0", "T_hot_0 cannot be swapped with itself"),
        ("m_hot:loose=40%", "m_hot is not a temperature, .* Name a thermometer"),
        *((f"T_hot_0:loose={share}", f'T_hot_0: "{share}" is no share') for share in ("120%", "0%", "-5%", "40", "x%")),
        *((f"m_hot:gain={gain}", f'm_hot: "{gain}" is no error of gain') for gain in ("1.08", "-100%")),
        ("T_hot_0:offset=1", 'the offset of T_hot_0: 1 has no unit. Write it like "0.3 K"'),
        ("m_hot:offset=1K", "the offset of m_hot: .* not a mass flow"),
        ("T_hot_0:loose@5min", '"loose" needs a value. Write it like "T_hot_0:loose=40%"'),
        ("T_hot_0:loose=40%~2%", '"loose" does not strike by chance'),
        ("logger:101:loose=40%", '"loose" strikes a channel'),
        ("logger:late=soon", '"=soon" is no delay'),
    ],
)
def test_a_mistake_names_its_place_cause_and_cure(fault, message):
    with pytest.raises(InputError, match=f"^--fault: {message}"):
        Simulation(load_rig("small-tube"), faults=[fault])


@pytest.mark.parametrize(
    ("fault", "message"),
    [("T_mean:offset=1K", "no sensor feeds T_mean"), ("T_glass:open", "no instrument reads T_glass")],
)
def test_a_channel_that_cannot_have_the_fault_is_refused(fault, message):
    with pytest.raises(InputError, match=rf"simulation\.faults: {message}"):
        Simulation(parse_rig(NO_SECTION + f'faults = ["{fault}"]'))
