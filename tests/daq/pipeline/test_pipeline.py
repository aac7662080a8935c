"""The pipeline on scans whose right answers can be worked out by hand."""

import numpy as np
import pytest

from daq.errors import InputError
from daq.pipeline import actions
from daq.pipeline.pipeline import Pipeline
from daq.pipeline.scans import FAULTS, Scans
from daq.pipeline.wiring import instrument_columns
from daq.rig import parse_rig
from tests.daq.daemons import BENCH


class Bench:
    """Feeds T_a, T_b and P (bar) at one scan a second."""

    def __init__(self, text=BENCH, block=1000):
        self.rig = parse_rig(text)
        self.pipeline = Pipeline(lambda revision: self.rig, "bench")
        self.block, self.scans, self.t = block, 0, 0.0
        self.points, self.events, self.last = [], [], None
        self.start()

    def start(self):
        columns = tuple(instrument_columns(self.rig))
        self.act(actions.Start(columns=columns, channels=tuple(self.rig.channels), scan_period=1.0))

    def act(self, action):
        if not isinstance(action, actions.Start):
            action = self.pipeline.checked(action)
        self._push(actions.Entry(scan=self.scans, t=self.t, action=action))

    def feed(self, count, a=20.0, b=30.0, p=2.0, fault=None):
        rows = np.column_stack(np.broadcast_arrays(self.t + np.arange(count), np.nan, np.nan, a, b, p))
        faults = np.isnan(rows[:, 3:]) * np.uint8(FAULTS.index(fault)) if fault else None
        scans = Scans(self.scans, rows, faults)
        for start in range(0, count, self.block):
            self._push(scans.part(start, start + self.block))
        self.scans, self.t = self.scans + count, self.t + count

    def _push(self, item):
        step = self.pipeline.push(item)
        self.points += [point.listed("", self.pipeline.operator.rejections).row for point in step.points]
        self.events += step.events
        self.last = step.scans or self.last

    def told(self, kind):
        return [event for event in self.events if event.kind == kind]


def test_one_point_a_plateau_and_another_on_request():
    bench = Bench()
    bench.feed(60)
    assert [(each["t_start [s]"], each["t_end [s]"], each["P [kPa]"]) for each in bench.points] == [(0, 12, 200)]
    bench.act(actions.Repeat())
    bench.feed(60)
    bench.feed(120, a=25.0)
    assert [each["T_a [degC]"] for each in bench.points] == pytest.approx([20, 20, 25])


def test_a_log_that_ends_with_its_last_window_gives_its_point():
    bench = Bench()
    bench.feed(12)
    assert not bench.points
    bench.act(actions.Close())
    assert len(bench.points) == 1


def test_no_point_spans_a_resume_and_the_plateau_is_not_taken_twice():
    bench = Bench()
    bench.feed(10)
    bench.t += 1.5
    bench.start()
    bench.feed(20)
    bench.start()
    bench.feed(40)
    assert [(each["t_start [s]"], each["first_scan"]) for each in bench.points] == [(11.5, 10)]


def test_a_dead_watched_sensor_gives_no_point_until_it_is_excluded():
    bench = Bench()
    bench.feed(60, b=np.nan, fault="open sensor")
    assert not bench.points
    assert [event.message for event in bench.told("channel fault")] == ["T_b: open sensor."]
    bench.act(actions.Exclude(channel="T_b", reason="came off"))
    bench.feed(30, b=np.nan, fault="open sensor")
    (point,) = bench.points
    assert point["T_b [degC]"] is None
    assert "T_b: open sensor" in point["flags"]
    with pytest.raises(InputError, match="all that the gate watches"):
        bench.act(actions.Exclude(channel="T_a", reason="that too"))


@pytest.mark.parametrize("block", [1, 5, 1000])
def test_a_frozen_sensor_is_not_taken_for_a_steady_one(block):
    bench = Bench(BENCH.replace("T_a = { source", 'T_a = { frozen_after = "5 s", source'), block)
    bench.feed(60)
    assert not bench.points
    assert np.isnan(bench.last.channels["T_a"][-1])
    bench.feed(40, a=20 + 0.001 * (np.arange(40) % 2))
    assert len(bench.points) == 1
    assert [(event.kind, event.t) for event in bench.events if event.kind.startswith("channel")] == [
        ("channel fault", 8),
        ("channel restored", 68),
    ]


def test_a_manual_reading_holds_until_it_is_too_old():
    bench = Bench(BENCH.replace('source = "manual"', 'source = "manual", max_age = "10 s"'))
    bench.feed(2)
    assert bench.last.quality["P_atm"]["not entered"].all()
    bench.act(actions.SetReading(channel="P_atm", value="992 hPa"))
    bench.feed(13)
    np.testing.assert_allclose(bench.last.channels["P_atm"], [99_200] * 11 + [np.nan] * 2)


@pytest.mark.parametrize(
    ("action", "cause"),
    [
        (actions.SetReading(channel="T_a", value="20"), "not a manual channel"),
        (actions.SetReading(channel="P_atm", value="3 kg"), "not a reading of its kind"),
        (actions.SetReading(channel="P_atm", value="0 psig"), "another zero"),
        (actions.SetReading(channel="P_atm", value="99,2"), "comma"),
        (actions.Exclude(channel="T_aa", reason="x"), 'Did you mean "T_a"'),
        (actions.SetTolerance(name="T_a", tolerance="1 kg"), "T_a"),
        (actions.Reject(t_start=5, t_end=5, reason="x"), "not after its start"),
        (actions.Capture(), "No window"),
    ],
)
def test_an_action_that_cannot_be_carried_out_names_the_cause(action, cause):
    with pytest.raises(InputError, match=cause):
        Bench().act(action)


def test_a_ramp_gives_a_point_only_by_force_or_by_a_wider_tolerance():
    bench = Bench()
    ramp = 20 + 0.2 * np.arange(80)
    bench.feed(41, a=ramp[:41])
    assert not bench.points
    bench.act(actions.Capture())
    (forced,) = bench.points
    assert (forced["forced"], forced["t_start [s]"], forced["t_end [s]"]) == ("yes", 28, 40)
    assert forced["T_a [degC]"] == pytest.approx(20 + 0.2 * 33.5)
    bench.act(actions.SetTolerance(name="T_a", tolerance="100 K"))
    bench.act(actions.Repeat())
    bench.feed(39, a=ramp[41:])
    assert [each["forced"] for each in bench.points] == ["yes", ""]


@pytest.mark.parametrize("block", [1, 1000])
def test_an_alarm_is_raised_once_and_ends_only_past_its_hysteresis(block):
    bench = Bench(BENCH + '[alarms]\nP = { high = "300 kPa", hysteresis = "20 kPa" }\n', block)
    bench.feed(9, p=[2.0, 3.1, 2.9, 3.1, 2.95, 2.85, 2.7, 2.9, 3.2])
    assert [(event.kind, event.scan) for event in bench.events if event.name == "P" and "alarm" in event.kind] == [
        ("alarm", 1),
        ("alarm cleared", 6),
        ("alarm", 8),
    ]


@pytest.mark.parametrize("block", [1, 2, 1000])
def test_a_missing_value_is_an_alarm_of_its_own_and_ends_no_other(block):
    bench = Bench(BENCH + '[alarms]\nP = { high = "300 kPa" }\n', block)
    bench.feed(4, p=[3.1, np.nan, 3.1, np.nan], fault="timeout")
    missing = "P has no value (timeout), so its limit cannot be judged"
    assert bench.pipeline.current.limits.active == ["P is above its limit of 300 kPa", missing]
    bench.feed(5, p=[3.1, 3.1, 3.1, 2.0, 2.0])
    turns = [(event.kind, event.scan) for event in bench.events if "alarm" in event.kind]
    assert turns == [("alarm", 0), ("alarm", 1), ("alarm cleared", 6), ("alarm cleared", 7)]


@pytest.mark.parametrize(
    ("failing", "words"),
    [
        (
            "reduction.model.Model.calibrate",
            ["P has no value (reduction failed)", "dT has no value (reduction failed)"],
        ),
        ("reduction.model.Model.reduce", ["P is above", "dT has no value (reduction failed)"]),
        ("daq.pipeline.ledger.Ledger.add", ["P is above", "dT is above"]),
        ("reduction.steady.Windower.feed", ["P is above", "dT is above"]),
    ],
)
def test_every_limit_is_judged_or_an_alarm_whatever_fails(mocker, failing, words):
    limits = '[alarms]\nP = { high = "100 kPa" }\ndT = { high = "5 K" }\n'
    bench, announced = Bench(f'{BENCH}{limits}[results]\ndT = {{ formula = "T_b - T_a" }}\n'), []
    mocker.patch(failing, side_effect=MemoryError)
    with pytest.raises(MemoryError):
        bench.pipeline.push(Scans(0, np.array([[0, np.nan, np.nan, 20, 30, 2]])), announced.extend)
    assert [event.message[: len(each)] for event, each in zip(announced, words, strict=True)] == words


def test_scatter_beyond_its_limit_flags_the_point_oscillating():
    bench = Bench(BENCH.replace("P = { source", 'P = { scatter_limit = "5 kPa", source'))
    bench.feed(13, p=2 + 0.1 * (-1.0) ** np.arange(13))
    (point,) = bench.points
    assert point["sd_P [kPa]"] == pytest.approx(10 * (12 / 11) ** 0.5)
    assert "oscillating (P)" in point["flags"]


@pytest.mark.parametrize("block", [1, 1000])
def test_no_point_mixes_a_formula_with_and_without_an_excluded_sensor(block):
    bench = Bench(BENCH.replace("[steady]", 'T_m = { formula = "mean(T_a, T_b)", unit = "degC" }\n[steady]'), block)
    bench.feed(10, b=90.0)
    bench.act(actions.Exclude(channel="T_b", reason="came off"))
    bench.feed(30, b=90.0)
    assert [(each["t_start [s]"], each["T_m [degC]"]) for each in bench.points] == [(12, pytest.approx(20))]
