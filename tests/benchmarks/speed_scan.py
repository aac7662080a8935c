"""Scanning four instruments that take their real time to reply, beside the slowest of them alone."""

import contextlib
import statistics
import time
from dataclasses import replace

from daq.live.acquisition.clock import Stamp
from daq.live.acquisition.scanner import open_scanner
from daq.rig import parse_rig
from simulators.instruments import Terminal, create_device, serve

RIG = """
[instruments]
logger = { driver = "keysight-34970a", address = "GPIB0::9::INSTR" }
coriolis = { driver = "micro-motion", address = "COM4" }
promass = { driver = "promass", address = "COM5" }
gauge = { driver = "keller", address = "COM6" }

[channels]
T_1 = { source = "logger:101", sensor = "thermocouple T" }
T_2 = { source = "logger:102", sensor = "thermocouple T" }
m_1 = { source = "coriolis:mass_flow", unit = "kg/h" }
m_2 = { source = "promass:mass_flow", unit = "kg/h" }
P = { source = "gauge:pressure" }
"""


def served(rig, instrument, servers):
    """The instrument, at the address of a simulator that keeps real reply times."""
    terminals = [
        Terminal(each.key, each.function, each.thermocouple, each.wires, each.r0, rig.channels[name].raw_unit.text)
        for each, name in zip(instrument.inputs, instrument.channels, strict=True)
    ]
    device = create_device(instrument.driver, instrument.settings.model_dump(), terminals)
    for terminal in terminals:
        device.set(terminal.key, 5.0)
    server = servers.enter_context(serve([device], real_time=True))
    return replace(instrument, settings=instrument.settings.model_copy(update=server.settings_for(device)))


def typical(work):
    times = []
    for _ in range(30):
        began = time.perf_counter()
        work()
        times.append(time.perf_counter() - began)
    return statistics.median(times)


def scan(folder):
    rig, alone = parse_rig(RIG), []
    with contextlib.ExitStack() as servers:
        rig = replace(rig, instruments={name: served(rig, each, servers) for name, each in rig.instruments.items()})
        for instrument in rig.instruments.values():
            with contextlib.closing(instrument.create()) as driver:
                driver.connect()
                alone.append(typical(driver.read))
        with open_scanner(rig) as scanner:
            together = typical(lambda: scanner.scan(0, Stamp(0, 0, 0), 2.0))
            assert scanner.scan(0, Stamp(0, 0, 0), 2.0).faults is None
    slowest = f"{max(alone) * 1e3:.0f} ms (in turn, {sum(alone) * 1e3:.0f})"
    yield "Scan four instruments", slowest, f"{together * 1e3:.0f} ms", f"{together / max(alone):.2f} times the time"
