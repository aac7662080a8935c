"""The other end of the wire: simulated instruments, and the plants behind them."""

from simulators.instruments.device import Device, Terminal
from simulators.plants.base import Plant, Steady

__all__ = ["Device", "Plant", "Steady", "Terminal"]
