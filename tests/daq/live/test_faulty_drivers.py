"""Drivers from other packages that break their contract, and runs that die."""

import numpy as np
import pytest

from daq import read_session
from daq.live.acquisition.clock import Schedule
from tests.daq.daemons import table, wait_for

NO_READINGS = (
    "Reading(None)", "Reading('21.5')", "Reading(1j)", "Reading(10**400)", "Reading(np.ones(2))", "21.5", "None",
    "Reading(21.5, 'melted')", "(21.5, None)",
)  # fmt: skip


def test_a_value_that_is_no_reading_is_a_fault_and_the_run_goes_on(daemon, heatrig, scripted, session):
    numbers = ("Reading(Decimal('22.5'))", "Reading(np.float32(23))", "Reading(float('inf'))", "Reading(1, 'overload')")
    run = daemon(scripted(20, *NO_READINGS, *numbers, 24), session)
    wait_for(lambda: run.status()["scans"] > 15)
    (notice,) = run.events("instrument notice")
    assert "gave Reading(value=None, fault=None) for T" in notice["message"]
    run.stop()
    raw = table(heatrig("export", session, "--what", "raw"))[:15]
    np.testing.assert_array_equal(raw["T [degC]"], [20, *[np.nan] * 9, 22.5, 23, np.nan, np.nan, 24])
    assert list(raw["faults"].dropna()) == ["T: device error"] * 9 + ["T: no data", "T: overload"]


@pytest.mark.parametrize(
    "failure",
    [
        "1 / 0",
        "sys.exit(3)",
        "throw(DriverError('odd', 'no such fault'))",
        "throw(DriverError.__new__(DriverError))",
        "throw(DriverError(chr(0xDCFF)))",
    ],
)
def test_a_driver_that_raises_is_lost_and_found_again(daemon, scripted, session, failure):
    run = daemon(scripted(20, failure, 21), session)
    wait_for(lambda: run.events("instrument regained"), limit=30)
    assert [each["value"] for each in run.client.get("/channels")] == [21]
    run.stop()
    assert "instrument lost" in list(read_session(session, "events")["kind"])


def test_a_run_that_dies_is_not_stored_as_clean_and_resumes(heatrig, rig, session, mocker):
    arguments = ("run", rig, "--session", session, "--simulate", "--speed", "max", "--duration", 9, "--resume")
    # The scan's own loop fails, where no reading is to blame.
    failing = mocker.patch.object(Schedule, "advance", side_effect=[False] * 5 + [MemoryError])
    outcome = heatrig(*arguments)
    mocker.stop(failing)
    assert (outcome.status, "The run failed with MemoryError" in outcome.err) == (1, True)
    assert "and was not closed cleanly" in heatrig("status", session).err
    with pytest.warns(UserWarning, match="not closed cleanly"):
        events = read_session(session, "events")
    assert list(events["kind"])[-1] == "run failed"
    assert "close" not in list(events["kind"])
    assert heatrig(*arguments).status == 0
    assert "and was closed cleanly" in heatrig("status", session).err
