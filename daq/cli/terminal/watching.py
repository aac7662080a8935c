"""Follows a run from a thread of its own, so that a terminal or a pipe that blocks never holds up a scan."""

import contextlib
import math
import sys
import threading
import time
from collections.abc import Iterator

from daq.cli.console import say
from daq.live.monitor import Monitor
from daq.live.status import Status
from daq.wording import balance_words, clock_span, figure

_REFRESH = 0.25
_REPORT_EVERY = 60.0  # of the run's time
_LEAST_REAL_PAUSE = 1.0


@contextlib.contextmanager
def watching(monitor: Monitor, after: int = 0) -> Iterator[None]:
    """Show the run, and the events numbered above `after`, for as long as the block lasts."""
    ending = threading.Event()
    follow = _show_live if sys.stderr.isatty() else _log_lines
    thread = threading.Thread(target=follow, args=(monitor, after, ending), name="terminal", daemon=True)
    thread.start()
    try:
        yield
    finally:
        ending.set()
        thread.join(5)


def _show_live(monitor: Monitor, after: int, ending: threading.Event) -> None:
    from rich.console import Console
    from rich.live import Live

    from daq.cli.terminal.view import event_line, frame

    console = Console(stderr=True)
    live = Live(console=console, auto_refresh=False, transient=True, redirect_stdout=False, vertical_overflow="crop")
    with contextlib.suppress(OSError), live:
        last_round = False
        while not last_round:
            last_round = ending.wait(_REFRESH)
            if monitor.ready.is_set():
                live.update(frame(monitor, *console.size), refresh=True)
            # The view has room for only the last few events, and goes with the run. These lines stay.
            for number, event in monitor.events(after):
                after = number
                console.print(event_line(event), soft_wrap=True)


def _log_lines(monitor: Monitor, after: int, ending: threading.Event) -> None:
    told_state, told_t, told_at, last_round = "", -math.inf, -math.inf, False
    while not last_round:
        last_round = ending.wait(_REFRESH)
        if not monitor.ready.is_set():
            continue
        status = monitor.status()
        for number, event in monitor.events(after):
            after = number
            say(_line(event.time, event.t, event.level, event.message, status.simulated))
        if status.t is None or last_round or not status.running:
            continue
        due = status.t - told_t >= _REPORT_EVERY and time.monotonic() - told_at >= _LEAST_REAL_PAUSE
        if status.state != told_state or (due and status.state != "taken"):
            told_state, told_t, told_at = status.state, status.t, time.monotonic()
            say(_line(status.time or "", status.t, status.state, summary(status), status.simulated))


def _line(clock: str, t: float, kind: str, message: str, simulated: bool) -> str:
    stamp = f"{clock[:19]} {clock_span(t)}".strip()
    return f"{stamp} {'simulated ' if simulated else ''}{kind.upper()}: {' '.join(message.splitlines())}"


def summary(status: Status) -> str:
    parts = [f"{e.name} = {figure(e.mean, 4)} {e.unit}".strip() for e in status.headline if e.mean and not e.predicts]
    if (balance := status.balance) and balance.percent is not None:
        parts.append(f"heat balance {balance_words(balance.percent, balance.status, balance.provisional)}")
    return " ".join(filter(None, (status.message, status.doubt, ", ".join(parts))))
