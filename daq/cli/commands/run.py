"""heatrig run"""

from pathlib import Path
from typing import Annotated

import typer

from daq.cli.flags import RigArgument, Seed, Simulate, Speed, TraceFile, read_duration, read_speed


def command(
    rig: RigArgument,
    session: Annotated[Path, typer.Option(metavar="FILE", help="The session file to write.")],
    simulate: Simulate = False,
    speed: Speed = "1",
    seed: Seed = 0,
    points: Annotated[int | None, typer.Option(min=1, metavar="N", help="Stop after N more points.")] = None,
    duration: Annotated[str | None, typer.Option(metavar="D", help="Stop after this long, such as 90s or 8h.")] = None,
    resume: Annotated[bool, typer.Option("--resume", help="Go on in the session if it exists.")] = False,
    listen: Annotated[
        str, typer.Option(metavar="[HOST:]PORT", help="For the API. 0 is any free port.")
    ] = "127.0.0.1:0",
    trace: TraceFile = None,
    fault: Annotated[
        list[str] | None,
        typer.Option(help="A simulated fault, such as logger:drop@600+60 or T_wall_1:loose=40%@12min."),
    ] = None,
) -> None:
    """Acquire scans and steady points into a session."""
    from daq.cli.daemon import run_daemon
    from daq.live.run import RunOptions
    from daq.rig import load_rig

    seconds = None if duration is None else read_duration("--duration", duration)
    options = RunOptions(simulate, read_speed(speed), seed, points, seconds, resume, trace, tuple(fault or ()))
    run_daemon(load_rig(rig), session, options, listen)
