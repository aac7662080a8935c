"""Scans to windows, and windows to steady points."""

from reduction.steady.gate import Gate
from reduction.steady.points import Average
from reduction.steady.settings import Averaging, Tolerance
from reduction.steady.status import ChannelStatus, GateStatus, Notice, Verdict
from reduction.steady.windows import Window, Windower
from reduction.steady.wording import UNSETTLED

__all__ = [
    "UNSETTLED",
    "Average",
    "Averaging",
    "ChannelStatus",
    "Gate",
    "GateStatus",
    "Notice",
    "Tolerance",
    "Verdict",
    "Window",
    "Windower",
]
