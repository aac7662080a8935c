"""What a run survives, at full length.

    python -m tests.benchmarks.daemon [kills week disk lock clock clients api prometheus]

Linux only. `disk` mounts a small tmpfs and so needs root; `clock` needs Debian's faketime, and `prometheus` its
prometheus. Every server is started here, on loopback.
"""

import contextlib
import os
import random
import shutil
import socket
import sqlite3
import subprocess
import sys
import tempfile
import threading
import time
from pathlib import Path

import httpx
import numpy as np
import psutil

from daq.live.api.access import beside
from daq.live.api.client import Client
from daq.live.simulation.simulation import Simulation
from daq.pipeline.actions import Entry
from daq.rig import parse_rig
from daq.session.opening import open_journal
from daq.session.reader import open_session
from daq.session.replay import Replay
from tests.daq.daemons import BENCH, Daemon, wait_for, write_rig
from tests.daq.live.api.test_api import WIDE, connect, fuzz

DAY = 86_400
HEATER = """
scan_period = "1 s"

[instruments]
logger = { driver = "keysight-34970a", address = "GPIB0::9::INSTR" }

[channels]
T_in = { source = "logger:101", sensor = "thermocouple T", accuracy = "0.1 K" }
T_out = { source = "logger:102", sensor = "thermocouple T", accuracy = "0.1 K" }
m = { source = "logger:121", sensor = "4-20 mA", span = ["0 kg/h", "500 kg/h"], accuracy = "0.5 %" }

[results]
Q = { formula = "m * 4180 [J/kgK] * (T_out - T_in)", unit = "W" }

[steady]
T_out = "0.1 K"
m = "1 %"
"""


def stored_times(session):
    """The t of every scan, which must all be there and undamaged."""
    with open_session(session) as stored:
        t = np.concatenate([item.t for item in stored.journal() if not isinstance(item, Entry)])
        assert len(t) == stored.scan_count
        assert not stored.damaged
    return t


def kills(folder, count=200):
    """One in five strikes while the run is starting. Every twentieth begins a new file."""
    moments, rig, lost, reported_in_all = random.Random(0), write_rig(folder), 0, 0
    for kill in range(count):
        session = folder / f"{kill // 20}.heatrig"
        with Daemon(rig, session, "--simulate", "--speed", "max", "--resume", "--seed", kill) as run:
            if kill % 5 == 0:
                wait_for(lambda session=session: beside(session, "lock").exists())
                time.sleep(moments.uniform(0, 1.5))
                continue
            run.ready()
            time.sleep(moments.uniform(0, 0.7))
            reported = run.status()
        with open_session(session) as stored:
            lost += max(reported["scans"] - stored.scan_count, 0) + max(reported["points"] - len(stored.points()), 0)
    for session in folder.glob("*.heatrig"):
        with Daemon(rig, session, "--simulate", "--resume") as run:
            run.ready().stop()
        t = stored_times(session)
        assert (np.diff(t) > 0).all()
        reported_in_all += len(t)
    print(f"{count} kills over {reported_in_all} scans: {lost} reported scans or points lost; every file resumed")


def week(folder):
    """The last day shares a core with the first day of a second run, since a machine's own pace wanders."""

    def begin(name):
        run = stack.enter_context(Daemon(write_rig(folder, HEATER), folder / name, "--simulate", "--speed", "max"))
        process = psutil.Process(run.ready().process.pid)
        for thread in process.threads():
            os.sched_setaffinity(thread.id, {0})
        return run, process

    def reading(run, process):
        return run.status()["scans"], sum(process.cpu_times()[:2])

    with contextlib.ExitStack() as stack:
        old, memory = begin("week.heatrig"), []
        for day in range(1, 8):
            if day == 7:
                new = begin("day.heatrig")
                before = [reading(*each) for each in (new, old)]
            while (status := old[0].status())["scans"] < day * DAY:
                time.sleep(1)
            memory.append(old[1].memory_info().rss / 2**20)
            print(f"day {day}: {memory[-1]:.1f} MB, {status['points']} points", flush=True)
        after = [reading(*each) for each in (new, old)]
    first, last = (1e3 * (end[1] - start[1]) / (end[0] - start[0]) for start, end in zip(before, after, strict=True))
    print(f"memory {100 * (memory[-1] / memory[0] - 1):+.1f} %; processor time a scan {first:.3f} ms on a first day")
    print(f"and {last:.3f} ms on the last: {100 * (last / first - 1):+.1f} %")


def disk(folder):
    small = folder / "small"
    small.mkdir()
    subprocess.run(["mount", "-t", "tmpfs", "-o", "size=16m", "tmpfs", small], check=True)
    try:
        with Daemon(write_rig(folder), small / "run.heatrig", "--simulate", "--speed", 200) as run:
            run.ready().more_scans(200)
            with contextlib.suppress(OSError), (small / "filler").open("wb", buffering=0) as filler:
                while True:
                    filler.write(bytes(4096))
            wait_for(lambda: run.events("disk full"))
            full = run.status()
            wait_for(lambda: run.status()["t"] > full["t"] + 4000)
            waiting = run.status()
            assert len(stored_times(run.session)) >= waiting["scans"]
            (small / "filler").unlink()
            wait_for(lambda: run.events("disk restored"))
            announced = bool(run.events("disk low"))
            run.stop()
        t = stored_times(run.session)
    finally:
        subprocess.run(["umount", small], check=True)
    held = int(waiting["t"]) + 1 - waiting["scans"]
    print(f"full disk (announced early: {announced}): {held} scans waited in memory, {int(t[-1]) + 1 - len(t)} lost")


def lock(folder, seconds=12):
    """Another program holds the session's write lock, during a run in real time at one scan a second."""
    with (
        Simulation(parse_rig(BENCH)) as simulation,
        Daemon(write_rig(folder, simulation.rig_text()), folder / "run.heatrig") as run,
    ):
        run.ready().more_scans(3)
        with contextlib.closing(sqlite3.connect(run.session, isolation_level=None)) as browser:
            browser.execute("BEGIN IMMEDIATE")
            before = run.status()
            time.sleep(seconds)
            after = run.status()
        wait_for(lambda: run.events("disk restored"))
        said = [event["message"] for event in run.client.get("/events") if event["level"] != "info"]
        run.stop()
    t = stored_times(run.session)
    print(f"locked for {seconds} s: t went on by {after['t'] - before['t']:.0f} s", end=", ")
    print(f"and {after['scans'] - before['scans']} scans were counted as stored meanwhile")
    due, late = round(t[-1]) + 1, 1e3 * abs(t - t.round()).max()
    print(f"{due - len(t)} of {due} scans missed, and none more than {late:.0f} ms late")
    print(*said, sep="\n")


def clock(folder):
    """Across the end of summer time in Berlin, then an hour back, then a day ahead."""
    library = next(Path("/usr/lib").glob("*/faketime/libfaketimeMT.so.1"))
    setting = folder / "faketime"
    setting.write_text(f"{1_792_890_000 - 12 - time.time():+.0f}")
    # With no cache at all, libfaketime is not safe among threads, and the clocks that it should leave alone jump too.
    faked = {"LD_PRELOAD": str(library), "FAKETIME_TIMESTAMP_FILE": str(setting), "FAKETIME_CACHE_DURATION": "1"}
    env = os.environ | faked | {"FAKETIME_DONT_FAKE_MONOTONIC": "1", "TZ": "Europe/Berlin"}
    with (
        Simulation(parse_rig(BENCH.replace('"1 s"', '"0.5 s"'))) as simulation,
        Daemon(write_rig(folder, simulation.rig_text()), folder / "run.heatrig", env=env) as run,
    ):
        run.ready().more_scans(30)
        for jump in (-3600, DAY):
            (folder / "next").write_text(f"{float(setting.read_text()) + jump:+.0f}")
            (folder / "next").replace(setting)
            run.more_scans(20)
        jumps = [event["message"] for event in run.events("clock")]
        run.stop()
    t = stored_times(run.session)
    with open_journal(run.session) as source:
        outputs = list(Replay(source))
    sizes = {window.scans for output in outputs if output.windows for window in output.windows.windows}
    offsets = {float(each) for output in outputs if output.scans for each in output.scans.scans.offset}
    print(
        f"clock: offsets {offsets}, {len(jumps)} jumps told, longest step in t {np.diff(t).max():.3f} s, "
        f"windows of {sizes} scans"
    )


def clients(folder, seconds=60):
    def read(route):
        with Client(run.session) as client:
            while not done.wait(0.1):
                client.get(route)
                answers.append(route)

    done, answers = threading.Event(), []
    with (
        Simulation(parse_rig(WIDE.replace('"1 s"', '"0.2 s"'))) as simulation,
        Daemon(write_rig(folder, simulation.rig_text()), folder / "run.heatrig") as run,
        connect(run.ready()) as stalled,
    ):
        token = beside(run.session, "watch-token").read_text()
        stalled.sendall(f"GET /stream HTTP/1.1\r\nHost: x\r\nAuthorization: Bearer {token}\r\n\r\n".encode())
        routes = (["/status", "/channels", "/history", "/events", "/points"] * 4)[:19]
        readers = [threading.Thread(target=read, args=(route,)) for route in routes]
        for reader in readers:
            reader.start()
        time.sleep(seconds)
        done.set()
        for reader in readers:
            reader.join()
        ports = {each.raddr.port for each in psutil.Process(run.process.pid).net_connections() if each.raddr}
        dropped, overruns = stalled.getsockname()[1] not in ports, run.status()["overruns"]
        run.stop()
    t = stored_times(run.session)
    missed = round(t[-1] / 0.2) + 1 - len(t)
    print(
        f"20 clients, {len(answers)} answers: {len(t)} scans, {missed} missed, {overruns} overruns; "
        f"stalled one dropped: {dropped}"
    )


def api(folder):
    with Daemon(write_rig(folder), folder / "run.heatrig", "--simulate") as run:
        fuzzed = fuzz(run.ready(), folder, examples=300)
        run.stop()
    print(fuzzed.stdout[fuzzed.stdout.find("SUMMARY") :], "schemathesis exits with", fuzzed.returncode)


def prometheus(folder):
    """With the scrape configuration of docs/daemon.md."""
    token = "a-watch-token-for-this-benchmark"
    (folder / "token").write_text(token)
    manual = (Path(__file__).parents[2] / "docs" / "daemon.md").read_text(encoding="utf-8")
    configuration = (
        manual.split("```yaml")[1].split("```")[0].replace("/etc/prometheus/heatrig.token", str(folder / "token"))
    )
    with contextlib.ExitStack() as stack:
        for example, port in (("small-tube", 8750), ("exchanger", 8751)):
            run = Daemon(
                example, folder / f"{example}.heatrig", "--simulate", env=os.environ | {"HEATRIG_WATCH_TOKEN": token}
            )
            url = stack.enter_context(run).ready().client.url
            configuration = configuration.replace(f"127.0.0.1:{port}", url.removeprefix("http://"))
        (folder / "prometheus.yml").write_text(configuration)
        with socket.create_server(("127.0.0.1", 0)) as free:
            address = f"127.0.0.1:{free.getsockname()[1]}"
        flags = [
            f"--config.file={folder / 'prometheus.yml'}",
            f"--storage.tsdb.path={folder / 'data'}",
            f"--web.listen-address={address}",
        ]
        server = stack.enter_context(subprocess.Popen([shutil.which("prometheus"), *flags], stderr=subprocess.DEVNULL))
        stack.callback(server.terminate)

        def scraped():
            with contextlib.suppress(httpx.HTTPError, ValueError):
                answer = httpx.get(f"http://{address}/api/v1/query?query=heatrig_scans_total", trust_env=False).json()
                return len(found := answer["data"]["result"]) == 2 and found

        for series in wait_for(scraped):
            print(f"Prometheus has {series['value'][1]} scans of {series['metric']['rig']}")


if __name__ == "__main__":
    trials = {trial.__name__: trial for trial in (kills, week, disk, lock, clock, clients, api, prometheus)}
    for name in sys.argv[1:] or trials:
        with tempfile.TemporaryDirectory() as scratch:
            trials[name](Path(scratch))
