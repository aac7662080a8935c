"""heatrig simulate"""

from pathlib import Path
from typing import Annotated

import typer

from daq.cli.flags import RigArgument, Seed, read_speed
from daq.errors import InputError

_FASTEST = 100_000


def command(
    rig: RigArgument,
    write_rig: Annotated[
        Path | None, typer.Option(metavar="FILE", help="Write the rig file with the simulated instruments' addresses.")
    ] = None,
    speed: Annotated[str, typer.Option(metavar="N", help="Run the plant at N times real time.")] = "1",
    seed: Seed = 0,
    pty: Annotated[bool, typer.Option("--pty", help="Serve on pseudo-terminals instead of loopback TCP.")] = False,
    fault: Annotated[
        list[str] | None,
        typer.Option(metavar="TEXT", help="A fault to script, such as logger:drop@600+60 or T_wall_1:loose=40%@12min."),
    ] = None,
) -> None:
    """Serve a rig's simulated instruments until stopped."""
    from daq.cli.serving import serve_rig
    from daq.rig import load_rig

    times = read_speed(speed)
    if times > _FASTEST:
        raise InputError(
            f"--speed: the instruments are served on the real clock, at up to {_FASTEST} times its speed. "
            "For more, use: heatrig run RIG --simulate --speed max"
        )
    serve_rig(load_rig(rig), speed=times, seed=seed, pty=pty, faults=fault or (), out=write_rig)
