"""The words of a simulated fault are promised as keys are, and so is what each one does."""

from math import nan

import pytest

from daq.live.simulation.simulation import Simulation
from daq.rig import load_rig
from tests.daq.live.simulation.rehearsal import Reader
from tests.released.pins import HERE


def test_the_released_faults_give_the_same_readings():
    with Simulation(load_rig(HERE / "sensor-faults.toml")) as simulation, Reader(simulation) as reader:
        readings = [reader.plateau(60 * minute).values["T_1"] - 273.15 for minute in range(19, 27)]
    assert readings == pytest.approx([60, 50, 30, 58, 66, nan, nan, 60], abs=0.002, nan_ok=True)
