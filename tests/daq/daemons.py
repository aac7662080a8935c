"""A small rig, and `heatrig run` as a process of its own."""

import contextlib
import io
import json
import subprocess
import sys
import threading
import time
from http.server import BaseHTTPRequestHandler, HTTPServer
from pathlib import Path

import pandas as pd

from daq.errors import HeatrigError
from daq.live.api.client import Client

# No fluid, so that a run starts without loading CoolProp. A point is 3 windows of 4 scans.
BENCH = """
name = "Bench"
scan_period = "1 s"

[instruments]
logger = { driver = "keysight-34970a", address = "GPIB0::9::INSTR", timeout = "2 s" }
gauge = { driver = "keller", address = "COM5" }

[channels]
T_a = { source = "logger:101", sensor = "thermocouple T", accuracy = "0.1 K" }
T_b = { source = "logger:102", sensor = "thermocouple T", accuracy = "0.1 K" }
P = { source = "gauge:pressure", unit = "kPa", accuracy = "1 kPa" }
P_atm = { source = "manual", unit = "kPa" }

[steady]
T_a = "0.5 K"
T_b = "0.5 K"

[averaging]
window = "4 s"
repeats = 3
"""


def write_rig(folder, text=BENCH, name="rig.toml"):
    path = folder / name
    path.write_text(text, encoding="utf-8")
    return path


def table(outcome):
    """What a command printed, which must have succeeded."""
    assert outcome.status == 0, outcome.err
    return pd.read_csv(io.StringIO(outcome.out))


def wait_for(condition, limit=90.0):
    """The condition's first true value."""
    end = time.monotonic() + limit
    while not (value := condition()):
        assert time.monotonic() < end, "waited in vain"
        time.sleep(0.02)
    return value


@contextlib.contextmanager
def receiver():
    """A webhook's address on this computer, and the list of what is posted to it."""
    posted = []

    class Receiver(BaseHTTPRequestHandler):
        def do_POST(self):
            posted.append(json.loads(self.rfile.read(int(self.headers["Content-Length"]))))
            self.send_response(204)
            self.end_headers()

        def log_message(self, *arguments):
            pass

    with HTTPServer(("127.0.0.1", 0), Receiver) as server:
        threading.Thread(target=server.serve_forever, daemon=True).start()
        yield f"http://127.0.0.1:{server.server_port}/hook", posted
        server.shutdown()


class Daemon:
    def __init__(self, rig, session, *flags, env=None):
        self.session = Path(session)
        self._log = self.session.with_suffix(".log")
        command = [sys.executable, "-m", "daq", "run", rig, "--session", session, *flags]
        with self._log.open("ab") as log:
            self.process = subprocess.Popen([str(each) for each in command], stdout=log, stderr=log, env=env)
        self.client = None

    def __enter__(self):
        return self

    def __exit__(self, *error):
        self.kill()

    @property
    def log(self):
        return self._log.read_text(encoding="utf-8")

    def ready(self):
        """Wait until it has stored a scan of its own."""
        self.client = wait_for(self._answering)
        wait_for(lambda: self.status()["t"] is not None)
        return self

    def _answering(self):
        assert self.process.poll() is None, self.log
        try:
            client = Client(self.session)
            client.get("/status")
        except HeatrigError:
            return None
        return client

    def status(self):
        return self.client.get("/status")

    def events(self, kind):
        return [event for event in self.client.get("/events") if event["kind"] == kind]

    def more_scans(self, count):
        wanted = self.status()["scans"] + count
        wait_for(lambda: self.status()["scans"] >= wanted)

    def stop(self):
        self.client.stop()
        assert self.process.wait(60) == 0, self.log

    def kill(self):
        self.process.kill()
        self.process.wait()
        if self.client:
            self.client.close()
