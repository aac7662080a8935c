"""`heatrig drivers`."""

import json
import textwrap
import typing
from collections.abc import Iterator
from typing import TYPE_CHECKING, Annotated, Any

import typer

from daq.cli.console import warn
from daq.errors import InputError
from daq.wording import printable

if TYPE_CHECKING:
    from pydantic import BaseModel
    from pydantic.fields import FieldInfo

    from drivers.base import Driver


def command(
    names: Annotated[list[str] | None, typer.Argument(metavar="[DRIVER]...", help="Explain these in full.")] = None,
) -> None:
    """List the drivers with their settings, and the evidence that each rests on."""
    from drivers.registry import driver_names, find_driver

    found: dict[type[Driver[Any]], list[str]] = {}
    for name in names or driver_names():
        try:
            found.setdefault(find_driver(name), []).append(name)
        except ValueError as error:
            if names:
                raise InputError(str(error)) from None
            warn(str(error))
    for driver, its_names in found.items():
        print(printable("\n".join(_describe(driver, its_names, in_full=bool(names)))), end="\n\n")
    print("None of heatrig's own drivers has met real hardware. Compare the first readings with the display.")
    if not names:
        print("`heatrig drivers NAME` explains a driver's settings.")


def _describe(driver: "type[Driver[Any]]", names: list[str], *, in_full: bool) -> Iterator[str]:
    yield f"{', '.join(names)}: {driver.title}"
    if inputs := getattr(driver, "input_help", ""):
        yield _wrapped(f"Inputs: {inputs}")
    yield _wrapped(f"Evidence: {driver.evidence}")
    if in_full:
        yield "  Settings:"
        yield from (_wrapped(line, 4) for line in _explained(driver.Settings))
    else:
        fields = driver.Settings.model_fields.items()
        yield _wrapped("Settings: " + ", ".join(name + _default(field).replace(" ", "") for name, field in fields))


def _explained(settings: "type[BaseModel]", prefix: str = "") -> Iterator[str]:
    for name, field in settings.model_fields.items():
        arguments = typing.get_args(field.annotation)
        is_choice = typing.get_origin(field.annotation) is typing.Literal
        choices = f" ({', '.join(map(json.dumps, arguments))})" if is_choice else ""
        required = " (required)" if field.is_required() else ""
        yield f"{prefix}{name}{_default(field)}{required}: {field.description or ''}{choices}"
        for entry in arguments:
            if hasattr(entry, "model_fields"):
                yield from _explained(entry, f"{name}.NAME.")


def _default(field: "FieldInfo") -> str:
    default = None if field.is_required() else field.get_default(call_default_factory=True)
    return "" if default in (None, ()) else f" = {json.dumps(default, default=str)}"


def _wrapped(text: str, indent: int = 2) -> str:
    return textwrap.fill(
        text, 100, initial_indent=" " * indent, subsequent_indent=" " * (indent + 4), break_on_hyphens=False
    )
