"""`heatrig diagnose`, on campaigns whose faults are known."""

import numpy as np
import pandas as pd
import pytest

from tests.benchmarks.sensor_trial import trial
from tests.campaigns import changed, double_pipe, exchanger, scattered, swapped
from tests.daq.daemons import BENCH, write_rig


def test_a_sound_rig_has_a_heading_and_no_row(heatrig, tmp_path):
    pd.DataFrame(scattered(double_pipe(loss=0.01))).to_csv(tmp_path / "points.csv", index=False)
    done = heatrig("diagnose", "small-tube", tmp_path / "points.csv", "--out", tmp_path / "out.csv")
    assert done.status == 0
    assert "No findings in 8 steady points" in done.err
    assert (tmp_path / "out.csv").read_text("utf-8-sig").split() == ["suspects,cause,size,low,high,unit,points,advice"]


@pytest.mark.parametrize(
    ("name", "change", "cause", "size", "unit"),
    [
        ("T_hot_0", lambda T: T + 1, "offset", 1, "K"),
        ("T_hot_4", lambda T: T - 0.6, "offset", -0.6, "K"),
        ("dP_3", lambda dP: 1.4 * dP, "gain", 40, "%"),
    ],
)
def test_a_faults_size_lies_in_its_interval(judge, name, change, cause, size, unit):
    (row,) = judge("diagnose", "small-tube", scattered(changed(double_pipe(), name, change))).to_dict("records")
    assert (row["suspects"], row["cause"], row["unit"], row["points"]) == (name, cause, unit, "all")
    assert row["low"] < size < row["high"] < row["low"] + abs(size)


def test_a_sensor_that_comes_loose_halfway(judge):
    sound = double_pipe()
    # The coolant warms in step with the hot water's cooling. T_wall_6 is between its last two thermometers.
    hot = (sound["T_hot_5 [degC]"] - sound["T_hot_6 [degC]"]) / 2
    coolant = 10 + hot * sound["m_hot [kg/h]"] / 450
    read = changed(sound, "T_wall_6_top", lambda T: T + 0.5 * (coolant - T) * (np.arange(8) >= 4))
    row = judge("diagnose", "small-tube", scattered(read)).iloc[0]
    assert (row["suspects"], row["cause"].split()[0], row["points"]) == ("T_wall_6_top", "loose", "5 to 8")
    assert row["low"] < 50 < row["high"]


def test_sensors_that_cannot_be_told_apart_share_a_row_with_the_test_that_would(judge):
    (row,) = judge("diagnose", "exchanger", scattered(changed(exchanger(), "T_hot_out", lambda T: T + 1))).itertuples()
    assert set(row.suspects.split()) == {"T_hot_in", "T_hot_out"}
    assert "no heating and no cooling" in row.advice


def test_a_heat_loss_is_named_beside_the_meters_that_fit_as_well(judge):
    (row,) = judge("diagnose", "exchanger", scattered(exchanger(loss=0.08))).itertuples()
    assert (set(row.suspects.split()), set(row.cause.split(" or "))) == ({"m_hot", "m_cold"}, {"heat loss", "gain"})
    assert "another flow" in row.advice


def test_a_loss_to_the_room_has_no_suspect(judge):
    """40 W/K, at temperatures and flows for which no meter and no thermometer could mimic it."""
    hot, room = np.array([35, 50, 70, 90] * 2), 20
    table = exchanger()
    for name in ("T_hot_in", "T_hot_out", "T_cold_out"):
        table = changed(table, name, lambda T: 15 + (T - 15) * (hot - 15) / 45)
    lost = 40 * ((hot + 15) / 2 - room)
    table = changed(table, "T_cold_out", lambda T: T - lost / (4180 * table["m_cold [kg/h]"] / 3600))
    (row,) = judge("diagnose", "exchanger", scattered(table)).itertuples()
    assert (row.suspects, row.cause, row.unit) == ("", "heat loss", "W/K")
    assert row.low < 40 < row.high


@pytest.mark.parametrize("pair", [("T_hot_in", "T_hot_out"), ("T_hot_in", "T_cold_in"), ("T_hot_out", "T_cold_out")])
def test_swapped_leads_on_an_exchanger(judge, pair):
    (row,) = judge("diagnose", "exchanger", scattered(swapped(exchanger(), pair))).itertuples()
    assert (set(row.suspects.split()), row.cause, row.points) == (set(pair), "swapped", "all")


def test_two_faults_get_a_row_each(judge):
    read = changed(changed(double_pipe(), "T_wall_1_top", lambda T: T - 3), "T_hot_4", lambda T: T + 1)
    assert set(judge("diagnose", "small-tube", scattered(read))["suspects"]) == {"T_wall_1_top", "T_hot_4"}


def test_an_isothermal_run_shows_an_offset(judge):
    still = {name: np.full(8, 20.0) if name.startswith("T_") else each for name, each in double_pipe().items()}
    (row,) = judge("diagnose", "small-tube", scattered(changed(still, "T_hot_3", lambda T: T + 1))).itertuples()
    assert (row.suspects, row.cause) == ("T_hot_3", "offset")
    assert row.low < 1 < row.high


def test_the_suggested_isothermal_point_tells_two_thermometers_apart(judge):
    sound = {name: np.append(each, 20 if name.startswith("T_") else each[0]) for name, each in exchanger().items()}
    assert judge("diagnose", "exchanger", scattered(sound)).empty
    assert "almost no heat flows" in judge("reduce", "exchanger", scattered(sound))["advice"][8]
    (row,) = judge("diagnose", "exchanger", scattered(changed(sound, "T_hot_out", lambda T: T + 1))).itertuples()
    assert (row.suspects, row.cause, row.points) == ("T_hot_out", "offset", "all")


def test_silence_is_not_taken_for_health(heatrig, tmp_path):
    (tmp_path / "points.csv").write_text("T_a [degC],T_b [degC],P [kPa]\n20,30,100\n", encoding="utf-8")
    done = heatrig("diagnose", write_rig(tmp_path, BENCH), tmp_path / "points.csv")
    assert (done.status, len(done.out.splitlines())) == (0, 1)
    assert "Nothing was checked: no readings overlap" in done.err


def test_mistakes_in_its_arguments(heatrig, tmp_path):
    table = tmp_path / "points.csv"
    pd.concat([pd.DataFrame(exchanger())] * 63).to_csv(table, index=False)
    for arguments, words in (
        ((table,), "Give a rig and one table"),
        (("exchanger", table), "504 points to diagnose. Give at most 500"),
        (("exchanger", table, "--out", table), "overwrit"),
        ((tmp_path / "absent.heatrig",), "no such file"),
    ):
        done = heatrig("diagnose", *arguments)
        assert done.status == 2
        assert words in done.err


@pytest.mark.parametrize("example", ["small-tube", "coil", "exchanger"])
def test_the_trial_in_short(example):
    counts = trial(example, campaigns=12)
    assert counts["spoiled"] >= 16
    assert counts["wrong"] <= 0.05 * counts["spoiled"]
    assert counts["not_good"] <= 0.02 * counts["healthy"]
    assert counts["found"] >= 0.9 * counts["spoiled_campaigns"]
    assert counts["accused"] <= 0.1 * counts["healthy_campaigns"]


def test_a_transducer_that_reads_zero_is_not_taken_for_its_neighbours_fault(judge):
    read = scattered(changed(double_pipe(), "dP_3", lambda dP: 0 * dP))
    assert set(judge("reduce", "small-tube", read)["suspects"]) == {"dP_3"}
    (row,) = judge("diagnose", "small-tube", read).itertuples()
    assert (row.suspects, row.cause) == ("dP_3", "erratic")
    assert row.size == pytest.approx(-np.mean(double_pipe()["dP_3 [Pa]"]), rel=0.05)


def test_a_leak_that_comes_and_goes_blames_nothing_between(judge):
    found = judge("diagnose", "exchanger", scattered(exchanger(loss=np.array([0, 0.12, 0, 0.12, 0, 0, 0, 0]))))
    assert sorted(found["points"]) == ["2", "4"]
    assert found["cause"].str.contains("heat loss").all()


def test_swapped_flow_meters(judge):
    read = exchanger()
    read["m_hot [kg/h]"], read["m_cold [kg/h]"] = read["m_cold [kg/h]"], read["m_hot [kg/h]"]
    (row,) = judge("diagnose", "exchanger", scattered(read)).itertuples()
    assert (row.suspects, row.cause) == ("m_hot m_cold", "swapped")
