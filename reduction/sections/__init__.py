"""The kinds of test section. Each turns a block of readings into results; a package can add one of its own."""

from reduction.sections.base import MethodText, Readings, Results, Role, Section, Trace
from reduction.sections.conventions import Conventions, Plot

__all__ = ["Conventions", "MethodText", "Plot", "Readings", "Results", "Role", "Section", "Trace"]
