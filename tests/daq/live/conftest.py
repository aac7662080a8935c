import pytest

from tests.daq.daemons import write_rig

PLUG_INS = '''
import sys
from decimal import Decimal

import numpy as np

from drivers import Driver, DriverError, DriverSettings, Fault, Reading
from reduction import Results, Role, Section


class Scripted(Driver[DriverSettings]):
    """The address is a list of Python expressions, one for each read. The last is repeated."""

    title = evidence = "For tests"

    @classmethod
    def unit(cls, settings, wanted):
        return "degC"

    def connect(self):
        if not hasattr(self, "script"):
            self.script = self.settings.address.split(";")
        return "scripted"

    def read(self):
        reading = eval(self.script.pop(0) if len(self.script) > 1 else self.script[0])
        return [Reading(reading) if type(reading) is int else reading]

    def close(self):
        pass


def throw(error):
    raise error


class Brittle(Section):
    def roles(self):
        return {"T": Role("K", "absolute")}

    def outputs(self, present):
        return {"h": "W/m2K"}

    def reduce(self, readings):
        if (readings["T"] > 353.15).any():
            raise ZeroDivisionError("too hot")
        return Results({"h": 10 * readings["T"]})
'''
SCRIPTED = """
name = "Scripted"
scan_period = "0.05 s"

[instruments]
probe = {{ driver = "scripted", address = '''{script}''' }}

[channels]
T = {{ source = "probe:T" }}

[averaging]
window = "0.2 s"
repeats = 1000
"""


@pytest.fixture
def rig(tmp_path):
    return write_rig(tmp_path)


@pytest.fixture
def session(tmp_path):
    return tmp_path / "run.heatrig"


@pytest.fixture
def scripted(install, tmp_path):
    """Writes a rig whose channel T gives these readings, after the one that a run takes to warm up."""
    install(PLUG_INS, drivers={"scripted": "Scripted"}, sections={"brittle": "Brittle"})

    def write(*readings, before="", after=""):
        script = ";".join(map(str, (20, *readings)))
        return write_rig(tmp_path, before + SCRIPTED.format(script=script) + after)

    return write
