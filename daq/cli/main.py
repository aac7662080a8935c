"""Finds the commands, and turns errors into messages and exit statuses."""

import glob
import importlib
import io
import itertools
import os
import sys
from typing import Annotated, Any

import typer
from typer.core import TyperGroup

from daq.cli.console import say
from daq.errors import HeatrigError, InputError

COMMANDS = {
    "Start here": ("demo", "init", "check", "run", "gui"),
    "While a rig runs": (
        "status",
        "note",
        "set",
        "capture",
        "repeat",
        "reject",
        "exclude",
        "tolerance",
        "label",
        "stop",
    ),
    "Sessions and logs": ("replay", "export", "reduce", "steady", "convert"),
    "From points to the paper": ("report", "diagnose", "compare", "fit", "wilson", "rank", "budget"),
    "Instruments": ("drivers", "discover", "zero", "simulate"),
}
_TAKE_SEVERAL_FILES = ("steady", "report", "diagnose", "compare", "fit", "wilson", "rank")


def _show_version(wanted: bool) -> None:
    if wanted:
        from importlib.metadata import version

        print("heatrig", version("heatrig"))
        raise typer.Exit


def _options(
    version: Annotated[
        bool, typer.Option("--version", callback=_show_version, is_eager=True, help="Show the version and exit.")
    ] = False,
) -> None:
    """Steady points, a live heat balance, and h and dP with uncertainty, from a heat-transfer rig."""


class _Commands(TyperGroup):
    """Lists the commands by purpose, each with the whole of its first sentence."""

    def format_commands(self, ctx: Any, formatter: Any) -> None:
        for title, names in COMMANDS.items():
            with formatter.section(title):
                formatter.write_dl([(name, self.commands[name].get_short_help_str(limit=200)) for name in names])


def build_app(only: str | None = None) -> typer.Typer:
    """The command line. With `only`, no other command's module is imported."""
    app = typer.Typer(
        cls=_Commands,
        epilog="For a command's flags: heatrig COMMAND --help",
        add_completion=False,
        no_args_is_help=True,
        pretty_exceptions_enable=False,
        rich_markup_mode=None,
    )
    app.callback()(_options)
    known = [name for names in COMMANDS.values() for name in names]
    for name in [only] if only in known else known:
        app.command(name)(importlib.import_module(f"daq.cli.commands.{name}").command)
    return app


def expand_wildcards(arguments: list[str]) -> list[str]:
    """Turn `*.lvm` into the files' names, which Windows' shells leave to the program.

    A flag's value, such as a pattern of channels, is left alone, and so is the text of a note.
    """
    if not arguments or arguments[0] not in _TAKE_SEVERAL_FILES:
        return arguments
    expanded = arguments[:1]
    for before, argument in itertools.pairwise(arguments):
        is_pattern = not before.startswith("-") and any(sign in argument for sign in "*?")
        matches = glob.glob(argument.replace("[", "[[]")) if is_pattern else []  # noqa: PTH207
        expanded += sorted(matches) or [argument]
    return expanded


def _explain(error: OSError) -> str:
    if not error.filename:
        return str(error)
    cure = "Close it in other programs, or check your right to use it." if isinstance(error, PermissionError) else ""
    return f"{error.filename}: {error.strerror}. {cure}".rstrip()


def main(arguments: list[str] | None = None) -> int:
    """Run one command. The status is 0 when done, 2 when the user's input is wrong and 1 for anything else."""
    arguments = sys.argv[1:] if arguments is None else arguments
    if isinstance(sys.stdout, io.TextIOWrapper):
        sys.stdout.reconfigure(errors="backslashreplace")  # a pipe on Windows has only the letters of one code page
    if sys.platform == "win32":
        arguments = expand_wildcards(arguments)
    try:
        build_app(arguments[0] if arguments else None)(arguments, prog_name="heatrig")
    except SystemExit as end:
        return int(end.code or 0)
    except HeatrigError as error:
        say(str(error))
        return 2 if isinstance(error, InputError) else 1
    except BrokenPipeError:
        # The reader of a table, such as `head`, has left. Python would complain again as it flushes at exit.
        os.dup2(os.open(os.devnull, os.O_WRONLY), sys.stdout.fileno())
    except OSError as error:
        say(_explain(error))
        wrong_path = (FileNotFoundError, IsADirectoryError, NotADirectoryError, PermissionError)
        return 2 if isinstance(error, wrong_path) else 1
    return 0
