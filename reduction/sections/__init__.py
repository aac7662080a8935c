"""The kinds of test section. Each turns a block of readings into results; a package can add one of its own."""

from reduction.sections.base import MethodText, Readings, Results, Role, Section, Trace
from reduction.sections.conventions import Conventions, Plot
from reduction.sections.overlaps import Alike, Along, Order, Walls

__all__ = [
    "Alike",
    "Along",
    "Conventions",
    "MethodText",
    "Order",
    "Plot",
    "Readings",
    "Results",
    "Role",
    "Section",
    "Trace",
    "Walls",
]
