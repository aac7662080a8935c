"""The rig file's keys and the columns of heatrig's tables, found by using them as a script would."""

import contextlib
import csv
import io
import shutil
import tempfile
import tomllib
from pathlib import Path

from daq.cli.main import main
from daq.pipeline.events import Kind
from daq.rig import load_rig

HERE = Path(__file__).parent
CASES = HERE.parent / "cases"
EXAMPLES = ("air-cooled", "coil", "condensation", "exchanger", "flow-boiling", "small-tube")
# The tables whose keys are names that the user chooses.
NAMED = {
    "instruments", "registers", "queries", "channels", "shared_errors", "constants", "fluids", "mixture", "roles",
    "results", "saturation_checks", "steady", "alarms", "law", "sensor_errors",
}  # fmt: skip


def keys_of(table, path=()):
    for key, value in table.items():
        place = (*path, "NAME" if path and path[-1] in NAMED else key)
        yield ".".join(place)
        if isinstance(value, dict):
            yield from keys_of(value, place)


def keys_in_use():
    """The loader refuses a key that it does not know, so a file that loads shows that each of its keys still holds."""
    found = set()
    for path in HERE.glob("*.toml"):
        load_rig(path)
        found.update(keys_of(tomllib.loads(path.read_text(encoding="utf-8"))))
    return [f"rig {key}" for key in found]


def event_kinds():
    return [f"event {kind}" for kind in Kind]


def run(*arguments):
    with contextlib.redirect_stderr(io.StringIO()) as said:
        assert main([str(each) for each in arguments]) == 0, said.getvalue()


def columns_of(name, path):
    with path.open(encoding="utf-8-sig", newline="") as file:
        header = next(csv.reader(file))
    return [f"table {name} begins with {header[0]}", *(f"table {name}: {column}" for column in header)]


def write_tube(path, gain):
    lines = ["Re,Pr,Nu,U_Nu,f,U_f,m_hot [kg/s],UA [W/K],U_UA [W/K]"]
    for Re, off in ((5e3, 1), (1e4, 1.01), (2e4, 0.99), (4e4, 1)):
        Nu, f, UA = gain * 0.04 * Re**0.8 * off, gain * 0.3 * Re**-0.25 * off, off / (1 + 900 / Re**0.8)
        lines.append(f"{Re},5,{Nu},1,{f},0.001,{Re / 1e5},{UA},0.01")
    path.write_text("\n".join([*lines, ""]), encoding="utf-8")
    return path


def table_columns():
    with tempfile.TemporaryDirectory() as scratch:
        folder = Path(scratch)
        session = shutil.copy(HERE / "format-1.heatrig", folder)
        smooth, finned = write_tube(folder / "smooth.csv", 1), write_tube(folder / "finned.csv", 1.5)
        log = folder / "log.csv"
        rows = (f"2024-05-01 12:00:{second:02},20.{second % 2}\n" for second in range(60))
        log.write_text("".join(["Time,T [degC]\n", *rows]), encoding="utf-8")
        tables = {
            **{
                f"export {what}": ("export", session, "--what", what)
                for what in ("points", "windows", "scans", "raw", "events")
            },
            "replay": ("replay", session),
            **{f"reduce {example}": ("reduce", example, CASES / f"{example}.csv") for example in EXAMPLES},
            "convert": ("convert", log),
            "steady": ("steady", log, "--watch", "T=1", "--window", "4s", "--repeats", 3),
            "budget": ("budget", "exchanger", CASES / "exchanger.csv"),
            "diagnose": ("diagnose", "exchanger", CASES / "exchanger.csv"),
            "compare": ("compare", smooth),
            "compare --each-point": ("compare", smooth, "--each-point"),
            "fit": ("fit", smooth),
            "wilson": ("wilson", smooth, "--flow", "m_hot"),
            "wilson --each-point": ("wilson", smooth, "--flow", "m_hot", "--each-point", "--area", "1 m2"),
            "rank": ("rank", smooth, finned),
            "rank --each-point": ("rank", smooth, finned, "--each-point"),
        }
        found = set()
        for name, arguments in tables.items():
            run(*arguments, "--out", folder / "out.csv")
            found.update(columns_of(name, folder / "out.csv"))
        saved = ("--tables", folder / "saved", "--table-format", "csv")
        run("report", session, smooth, finned, "--out", folder / "report.html", *saved)
        for path in (folder / "saved").iterdir():
            found.update(columns_of(f"report {path.stem.split('-', 2)[2]}", path))
    return found
