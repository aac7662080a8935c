"""A run as the terminal shows it: a live view, or plain log lines where there is no terminal."""

from daq.cli.terminal.points import show_points
from daq.cli.terminal.watching import watching

__all__ = ["show_points", "watching"]
