"""The Python interface to tables."""

from pathlib import Path

import pandas as pd
import pytest

import daq

TESTS = Path(__file__).parents[2]


def test_a_frame_is_reduced_as_its_reference_case_and_keeps_its_index():
    readings, expected = (pd.read_csv(TESTS / "cases" / f"exchanger{end}.csv") for end in ("", ".expected"))
    reduced = daq.reduce_points("exchanger", readings.set_axis(list("abc")))
    assert list(reduced["UA [W/K]"]) == pytest.approx(list(expected["UA [W/K]"]), rel=1e-4)
    assert reduced["balance_status"].to_dict() == {"a": "ok", "b": "marginal", "c": "failed"}


def test_a_log_takes_the_flags_and_its_warnings_are_pythons(tmp_path):
    log = tmp_path / "log.csv"
    log.write_text("time;T (C)\n03/04/2023 10:00:00;20,5\n03/04/2023 10:00:02;9,9E+37\n", encoding="utf-8")
    with pytest.warns(UserWarning, match="T"):
        frame = daq.read_log(log, date_order="dmy")
    assert frame["time"][0].startswith("2023-04-03T10:00:00")
    assert list(frame["T [C]"].fillna(0)) == [20.5, 0]


def test_a_session_gives_each_table_and_refuses_others():
    session = TESTS / "released" / "format-1.heatrig"
    assert list(daq.read_session(session)["rejected"].fillna("")) == ["still warming", "", ""]
    assert len(daq.read_session(session, "raw")) == 103
    with pytest.raises(daq.InputError, match="Choose from points"):
        daq.read_session(session, "readings")
