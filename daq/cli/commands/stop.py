"""heatrig stop"""

import time
from pathlib import Path

from daq.cli.console import say
from daq.cli.flags import RunArgument
from daq.errors import HeatrigError

_PATIENCE = 60.0


def command(file: RunArgument) -> None:
    """End a run, and wait until its session is closed."""
    from daq.live.api.client import Client, is_url
    from daq.session.lock import is_being_written
    from daq.session.reader import open_session
    from daq.wording import count

    with Client(file) as client:
        client.stop()
    if is_url(file):
        say("The run is ending.")
        return
    limit = time.monotonic() + _PATIENCE
    while is_being_written(Path(file)):
        if time.monotonic() > limit:
            raise HeatrigError(f"The run was told to stop, but is still writing {file} after {_PATIENCE:g} s.")
        time.sleep(0.1)
    with open_session(file) as session:
        stored = f"{count(session.scan_count, 'scan')} and {count(session.point_count, 'point')}"
        if not session.closed_cleanly:
            raise HeatrigError(f"The run has ended, but could not close {file}, which has {stored}. See its messages.")
    say(f"The run has ended, and {file} is closed with {stored}.")
