"""Where the window's data comes from: a run's API or a recorded session. All of it may be slow, and none uses Qt."""

import contextlib
from pathlib import Path

from daq.errors import InputError
from daq.gui.feeds.base import Feed, Frame, Progress, View
from daq.gui.feeds.live import LiveFeed
from daq.gui.feeds.recorded import RecordedFeed
from daq.live.api.client import NotRunning, is_url
from daq.rig import Rig, load_rig
from daq.session.format import is_session
from daq.session.lock import is_being_written

__all__ = ["Feed", "Frame", "LiveFeed", "RecordedFeed", "View", "open_target"]


def open_target(target: str, token: str | None = None, progress: Progress = lambda fraction: None) -> Feed | Rig:
    """A run by its URL or its session, a recorded session, a rig file or an example."""
    path = Path(target)
    if is_url(target) or is_being_written(path):
        with contextlib.suppress(NotRunning):  # it has just ended
            return LiveFeed(target, token)
    if path.suffix == ".heatrig" or is_session(path):
        return RecordedFeed(path, progress)
    try:
        return load_rig(target)
    except InputError as error:
        if path.suffix.lower() == ".toml" or not path.is_file():
            raise
        raise InputError(
            f"{target} is neither a session nor a rig file. If it is a logger's file, make a session of it first: "
            f"heatrig replay LOG --rig RIG --session FILE\nAs a rig file: {error}"
        ) from None
