"""heatrig demo"""

import itertools
import math
from pathlib import Path
from typing import Annotated

import typer

from daq.cli.console import say

POINTS = 5
_LONGEST = 24 * 3600.0


def command(
    rig: Annotated[str, typer.Argument(metavar="[RIG]", help="A rig file, or the name of an example.")] = "small-tube",
    session: Annotated[
        Path | None, typer.Option(metavar="FILE", help="Default: demo.heatrig, or the next free.")
    ] = None,
) -> None:
    """Watch a simulated rig go from warm-up to five points, accelerated."""
    from daq.cli.daemon import run_daemon
    from daq.live.run import RunOptions
    from daq.rig import load_rig

    names = itertools.chain(["demo.heatrig"], (f"demo-{number}.heatrig" for number in itertools.count(2)))
    session = session or next(path for path in map(Path, names) if not path.exists())
    loaded = load_rig(rig)
    options = RunOptions(simulate=True, speed=math.inf, points=POINTS, duration=_LONGEST)
    run_daemon(loaded, session, options, keep_log=False)
    leak = "One step of the campaign leaks heat on purpose, so that its balance fails. "
    say(f"{leak if loaded.model.has_balance else ''}Next:")
    for example in ("gui {}", "report {} --out demo.html", "export {} --what points --out points.csv"):
        say("  heatrig " + example.format(session))
