"""The flags that settle what a log or a table cannot, shared by every command that reads one."""

import functools
import inspect
from collections.abc import Callable
from typing import Annotated, Any, Literal

import typer

from daq.cli.flags import read_duration


def _flag(name: str, kind: Any, metavar: str | None, help: str) -> inspect.Parameter:
    option = typer.Option("--" + name.replace("_", "-"), metavar=metavar, help=help)
    return inspect.Parameter(name, inspect.Parameter.KEYWORD_ONLY, default=None, annotation=Annotated[kind, option])


_TABLE_FLAGS = (
    _flag("decimal", Literal["point", "comma"] | None, None, "The file's decimal mark."),
    _flag("encoding", str | None, "NAME", "The file's text encoding, such as cp1252 or shift_jis."),
    _flag("sheet", str | None, "NAME", "The sheet of a workbook, or the group of a TDMS file."),
)
_TIME_FLAGS = (
    _flag("date_order", Literal["dmy", "mdy", "ymd"] | None, None, "The order of day, month and year in dates."),
    _flag("time_column", str | None, "NAME", "The column that holds the time, by name or by number from 1."),
    _flag("time_unit", str | None, "UNIT", "What a numeric time counts: s, ms, min, h, d, unix, excel or labview."),
    _flag("interval", str | None, "DURATION", "The time between rows, such as 2s, in place of the file's times."),
    _flag("start", str | None, "TIME", "The first row's date and time, such as 2024-03-01T14:35, if it has no date."),
    _flag("time_zone", str | None, "ZONE", "The logger's zone, such as Europe/Berlin, for a change of summer time."),
)


def _with_flags(command: Callable[..., None], flags: tuple[inspect.Parameter, ...]) -> Callable[..., None]:
    @functools.wraps(command)
    def with_options(**arguments: Any) -> None:
        from daq.tables.logs import LogOptions

        given = {flag.name: arguments.pop(flag.name, None) for flag in flags}
        if given.get("interval") is not None:
            given["interval"] = read_duration("--interval", given["interval"])
        command(**arguments, options=LogOptions(**given))

    signature = inspect.signature(command)
    parameters = [*(each for each in signature.parameters.values() if each.name != "options"), *flags]
    with_options.__signature__ = signature.replace(parameters=parameters)  # type: ignore[attr-defined]
    with_options.__annotations__ = {each.name: each.annotation for each in parameters}
    return with_options


def with_log_options(command: Callable[..., None]) -> Callable[..., None]:
    """Give a command the flags for reading a log. They reach its parameter `options` as a `LogOptions`."""
    return _with_flags(command, _TABLE_FLAGS + _TIME_FLAGS)


def with_table_options(command: Callable[..., None]) -> Callable[..., None]:
    """As `with_log_options`, without the flags about time."""
    return _with_flags(command, _TABLE_FLAGS)
