"""Readings to results, as pure code.

`__all__` is the public interface. The modules below it are heatrig's own business, and may change.
"""

import pkgutil
from typing import TYPE_CHECKING, Any

if TYPE_CHECKING:
    from reduction.correlations import Limit, correlation, yao_berger_angle
    from reduction.fluids import FluidSetting, get_fluid
    from reduction.sections import Alike, Along, Conventions, Order, Plot, Readings, Results, Role, Section, Walls
    from reduction.settings import quantity

__all__ = [
    "Alike",
    "Along",
    "Conventions",
    "FluidSetting",
    "Limit",
    "Order",
    "Plot",
    "Readings",
    "Results",
    "Role",
    "Section",
    "Walls",
    "correlation",
    "get_fluid",
    "quantity",
    "yao_berger_angle",
]

# Imported when asked for: reading a unit must not load the correlations.
_HOMES = {
    "FluidSetting": "fluids",
    "get_fluid": "fluids",
    "quantity": "settings",
    **dict.fromkeys(("Limit", "correlation", "yao_berger_angle"), "correlations"),
}


def __getattr__(name: str) -> Any:
    if name not in __all__:
        raise AttributeError(f"module {__name__!r} has no attribute {name!r}")
    return pkgutil.resolve_name(f"{__name__}.{_HOMES.get(name, 'sections')}:{name}")
