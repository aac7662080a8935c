"""The window with 80 channels on its charts and a day of history at one scan a second, and then through another day.

    python -m tests.benchmarks.window [REFRESHES]

A second process puts made-up scans through the real pipeline and serves the real API, since a simulated rig would take
a quarter of an hour for each day. A refresh is everything that the window's thread does: taking in a frame and
painting. It is offscreen unless QT_QPA_PLATFORM says otherwise.
"""

import os
import subprocess
import sys
import tempfile
import time
from pathlib import Path
from types import SimpleNamespace

import numpy as np
import psutil

from daq.live.api import server
from daq.live.api.access import Tokens
from daq.live.api.guard import Guard
from daq.live.api.routes import build_api
from daq.live.monitor import Monitor
from daq.live.snapshot import Health
from daq.pipeline.actions import Entry, Start
from daq.pipeline.pipeline import Pipeline
from daq.pipeline.scans import Scans
from daq.pipeline.wiring import instrument_columns
from daq.rig import parse_rig

CHANNELS, DAY = 80, 86_400
TOKENS = Tokens("benchmark-control-token", "benchmark-watch-token")


def rig_text():
    lines = ['name = "80 channels"', 'scan_period = "1 s"', "[instruments]"]
    lines += [f'logger{n} = {{ driver = "keysight-34970a", address = "GPIB0::{n + 1}::INSTR" }}' for n in (0, 1)]
    lines.append("[channels]")
    for n in range(CHANNELS):
        source = f"logger{n // 40}:{100 * (n % 40 // 20 + 1) + n % 20 + 1}"
        lines.append(f'T_{n} = {{ source = "{source}", sensor = "thermocouple T" }}')
    return "\n".join([*lines, "[steady]", *(f'T_{n} = "0.2 K"' for n in range(6))])


def serve():
    """Makes as many scans as each line of standard input says. The rig moves to another plateau every half hour."""
    rig, monitor, noise = (
        parse_rig(rig_text()),
        Monitor(lambda: Health(simulated=True, started="now")),
        np.random.default_rng(0),
    )
    pipeline = Pipeline(lambda revision: rig, "benchmark")
    start = Start(columns=tuple(instrument_columns(rig)), channels=tuple(rig.channels), scan_period=1.0)
    monitor.publish(pipeline, pipeline.push(Entry(scan=0, t=0.0, action=start)))
    api, made = Guard(build_api(SimpleNamespace(monitor=monitor)), TOKENS), 0
    with server.listen("0") as listener, server.serving(api, listener):
        for line in sys.stdin:
            t = np.arange(made, made + int(line), dtype=float)
            levels = 20 + 5 * (t[:, None] // 1800 % 4) + np.arange(CHANNELS) / 2
            rows = np.column_stack([t, 1.8e9 + t, 0 * t, noise.normal(levels, 0.05)])
            monitor.publish(pipeline, pipeline.push(Scans(made, rows)))
            made += len(t)
            print(server.url_of(listener), flush=True)


def measure(refreshes, scan):
    from PySide6.QtWidgets import QApplication

    from daq.gui.feeds import LiveFeed
    from daq.gui.preferences import Preferences
    from daq.gui.window import SIZE, Window

    app = QApplication([])
    with tempfile.TemporaryDirectory() as folder:
        preferences = Preferences(Path(folder) / "window.ini")
        preferences.set("charts", {"80 channels": [f"T_{n}" for n in range(CHANNELS)]})
        preferences.set("layout/span", "Whole run")
        window = Window(preferences)
        window.setFixedSize(*SIZE)
        window.show()
        feed = LiveFeed(scan(DAY), TOKENS.watch)
        panel = window.show_feed(feed)
        print("days  lines  refresh [ms]: median   95 %  on the CPU: median   95 %  fetch [ms]  memory [MB]")
        for _ in range(6):
            times = []
            for _ in range(refreshes // 6):
                scan(DAY // refreshes)
                asked = time.perf_counter()
                frame = feed.frame(panel.view)
                began, used = time.perf_counter(), time.thread_time()
                panel.display(frame)
                app.processEvents()
                app.processEvents()
                times.append((time.perf_counter() - began, time.thread_time() - used, began - asked))
            (wall, cpu, fetch), (slow_wall, slow_cpu, _) = 1000 * np.percentile(times, [50, 95], axis=0)
            memory = psutil.Process().memory_info().rss / 1e6
            print(
                f"{frame.end / DAY:4.2f} {len(frame.names):6} {wall:21.1f} {slow_wall:6.1f} {cpu:19.1f} "
                f"{slow_cpu:6.1f} {fetch:11.1f} {memory:12.1f}"
            )


def main(refreshes):
    os.environ.setdefault("QT_QPA_PLATFORM", "offscreen")
    command = [sys.executable, "-m", "tests.benchmarks.window", "serve"]
    with subprocess.Popen(command, stdin=subprocess.PIPE, stdout=subprocess.PIPE, text=True) as run:

        def scan(count):
            print(count, file=run.stdin, flush=True)
            return run.stdout.readline().strip()

        measure(refreshes, scan)


if __name__ == "__main__":
    serve() if sys.argv[1:] == ["serve"] else main(int(sys.argv[1]) if sys.argv[1:] else 240)
