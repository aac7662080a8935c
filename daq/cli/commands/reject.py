"""heatrig reject"""

from pathlib import Path
from typing import Annotated

import typer

from daq.cli.console import say
from daq.cli.control import act
from daq.cli.flags import RunArgument
from daq.errors import InputError


def command(
    file: RunArgument,
    point: Annotated[int, typer.Argument(metavar="POINT", help="Its number.")],
    reason: Annotated[str, typer.Option(help="Why; it is recorded.")],
) -> None:
    """Mark a point as rejected, during its run or afterwards. It stays in the tables, and is left out of fits."""
    from daq.live.api.client import Client, NotRunning

    try:
        with Client(file) as client:
            rows = client.get("/points")
    except NotRunning:
        from daq.session.rejection import reject_afterwards

        say(reject_afterwards(Path(file), point, reason).message)
        return
    for row in rows:
        if row["point"] == point:
            act(file, "reject", t_start=row["t_start [s]"], t_end=row["t_end [s]"], reason=reason)
            return
    raise InputError(f"There is no point {point}: the run has taken {len(rows)}.")
