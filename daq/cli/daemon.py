"""A run with everything around it: the API, the webhook, the terminal and the signals that end it."""

import contextlib
import threading
from pathlib import Path

from daq.cli.console import say, warn
from daq.cli.signals import on_ending_signals
from daq.cli.terminal import show_points, watching
from daq.live.api import access, server
from daq.live.api.guard import Guard
from daq.live.api.routes import build_api
from daq.live.run import Run, RunOptions, open_run
from daq.live.webhook import posting
from daq.rig import Rig
from daq.wording import count


def run_daemon(rig: Rig, session: Path, options: RunOptions, listen: str = "0") -> None:
    """Acquire until the run ends, by its options, a `stop` or a signal."""
    tokens = access.choose_tokens(session)
    with contextlib.ExitStack() as stack:
        listener = stack.enter_context(server.listen(listen))
        if not server.is_loopback(listener):
            warn("The API is open to the network without encryption, tokens included. Prefer an SSH tunnel.")
        ending = threading.Event()
        runs: list[Run] = []

        def stop() -> None:
            ending.set()
            for each in runs:
                each.stop()

        stack.enter_context(on_ending_signals(stop))
        run = stack.enter_context(open_run(rig, session, options))
        runs.append(run)
        monitor = run.monitor
        monitor.url = server.url_of(listener)
        stack.enter_context(server.serving(Guard(build_api(run), tokens), listener))
        stack.enter_context(access.published(session, monitor.url, tokens))
        stack.enter_context(posting(rig.webhook, monitor, run.earlier_events, warn))
        say(f"{'SIMULATED run' if monitor.simulated else 'Run'} of {rig.name} into {session}. API: {monitor.url}")
        if ending.is_set():
            run.stop()
        with watching(monitor, run.earlier_events):
            run.acquire()
    status = monitor.status()
    show_points(monitor.points(), rig)
    overruns = f", with {status.overruns} overruns" if status.overruns else ""
    kind = "simulated session" if monitor.simulated else "session"
    stored = f"{count(status.scans, 'scan')} and {count(status.points, 'point')}{overruns}"
    say(f"{stored}. The {kind} is {session.resolve()}")
    if not monitor.points():
        say(status.gate.message)
