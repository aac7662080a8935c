"""A session from before the gate learnt a settling time goes on as it began. Its file is never made again."""

import shutil
from pathlib import Path

import pandas as pd

from tests.daq.daemons import table


def test_it_replays_and_resumes_with_the_settling_time_that_it_stored(heatrig, tmp_path):
    """Its simulated rig has a time constant of 60 s, and its points a settling time of 18 s."""
    session = shutil.copy(Path(__file__).with_name("format-1-slow-rig.heatrig"), tmp_path)
    same = ["t_start [s]", "T_a [degC]", "T_b [degC]", "settling_time [s]", "flags"]
    stored = table(heatrig("export", session))[same]
    assert list(stored["t_start [s]"]) == [104, 172]
    pd.testing.assert_frame_equal(table(heatrig("replay", session))[same], stored)

    rig = tmp_path / "rig.toml"
    assert heatrig("export", session, "--what", "rig", "--out", rig).status == 0
    flags = ("--resume", "--simulate", "--speed", "max", "--duration", 300)
    assert heatrig("run", rig, "--session", session, *flags).status == 0
    resumed = table(heatrig("export", session))[same]
    assert len(resumed) > 2
    assert set(resumed["settling_time [s]"]) == {18}
    pd.testing.assert_frame_equal(table(heatrig("replay", session))[same], resumed)
