"""Starts runs: one that outlives the window, or a short rehearsal for a screenshot."""

import math
import os
import subprocess
import sys
import tempfile
import threading
import time
from pathlib import Path
from typing import Any

from daq.errors import HeatrigError, InputError
from daq.live.api.client import Client, NotRunning, Unreachable
from daq.live.run import RunOptions, open_run
from daq.rig import Rig
from daq.session.lock import is_being_written

_LONGEST_START = 180.0
_REHEARSED_SCANS = 1500


def start_daemon(rig: str, session: Path, *, simulate: bool, speed: float = 1.0) -> "subprocess.Popen[bytes]":
    """Start or resume `heatrig run`, apart from this process and its terminal, and wait until it answers."""
    session = session.resolve()
    if is_being_written(session):
        raise InputError(f"Another run is writing {session}. Open that session to watch it, or choose another file.")
    flags = ["--resume", *(["--simulate", "--speed", f"{speed:g}"] if simulate else [])]
    command = [sys.executable, "-P", "-m", "daq", "run", "--session", str(session), *flags, "--", rig]
    session.parent.mkdir(parents=True, exist_ok=True)
    # The run keeps its own log once it has started. This file is for why it could not, and goes with the run.
    with tempfile.TemporaryFile() as file:
        env = os.environ | {"PYTHONIOENCODING": "utf-8"}  # on Windows it would write in a code page
        process = subprocess.Popen(command, stdin=subprocess.DEVNULL, stdout=file, stderr=file, env=env, **_detached())
        deadline = time.monotonic() + _LONGEST_START
        while not _answers(session):
            if process.poll() is not None:
                file.seek(0)
                said = file.read().decode(errors="replace").strip()
                raise HeatrigError(said or f"The run ended at once, with status {process.returncode}.")
            if time.monotonic() > deadline:
                raise HeatrigError(f"The run (process {process.pid}) has not answered yet. Open {session} later.")
            time.sleep(0.1)
    threading.Thread(target=process.wait, name="reaper", daemon=True).start()
    return process


def rehearse(rig: Rig, session: Path) -> None:
    """Simulate the rig up to its first point, as fast as it will go."""
    options = RunOptions(simulate=True, speed=math.inf, points=1, duration=_REHEARSED_SCANS * rig.scan_period)
    with open_run(rig, session, options) as run:
        run.acquire()


def _detached() -> dict[str, Any]:
    if sys.platform == "win32":
        return {"creationflags": subprocess.CREATE_NO_WINDOW | subprocess.CREATE_NEW_PROCESS_GROUP}
    else:  # noqa: RET505 (mypy reads only a whole chain of platforms)
        return {"start_new_session": True}


def _answers(session: Path) -> bool:
    try:
        Client(session, timeout=5.0).get("/status")
    except (NotRunning, Unreachable):
        return False
    return True
