"""heatrig zero"""

import math
from pathlib import Path
from typing import TYPE_CHECKING, Annotated

import typer

from daq.cli.console import progress, say, warn
from daq.cli.flags import RigArgument, Simulate, read_duration
from daq.cli.log_options import with_log_options
from daq.errors import InputError

if TYPE_CHECKING:
    from daq.live.zeroing.zeros import Zero
    from daq.rig import Rig
    from daq.tables.logs import LogOptions

Names = list[str] | None


def _heat_loss(rig: "Rig", file: Path, options: "LogOptions") -> None:
    from daq.study import heat_loss
    from daq.wording import count, with_uncertainty

    heat_loss.require_heat_loss(rig)
    points, warnings = heat_loss.read_points(rig, file, options)
    for warning in warnings:
        warn(warning)
    fit = heat_loss.fit_heat_loss(rig, points, str(file))
    if fit.left_out:
        warn(f"Left out, as boiling or without a duty: {count(fit.left_out, 'point')}.")
    if fit.coefficient < 0:
        raise InputError(
            f"{file}: the fit gives {fit.coefficient:.3g} W/K, so more heat leaves than enters. "
            "Check the flow meter and the power, and take the thermometers' offsets first."
        )
    say(f"From {count(fit.used, 'point')}, which scatter by {fit.scatter:.2g} W. Put this line under [section]:")
    print(f'heat_loss = "{with_uncertainty(fit.coefficient, fit.uncertainty)} W/K"')


def _keep(rig: "Rig", found: list["Zero"], title: str, out: Path | None) -> None:
    from daq.live.zeroing import zeros
    from daq.rig.files import parse_toml
    from daq.wording import count

    text = zeros.zeros_text(rig, found, title)
    written = parse_toml(rig.text)["channels"]
    if inline := [each.channel.name for each in found if "zero" in written[each.channel.name]]:
        warn(f"These zeros replace the `zero` of {', '.join(inline)}. Remove that key from the rig file.")
    if out is None:
        print(text, end="")
        return
    in_use = zeros.check_destination(rig, out)
    zeros.save(out, text)
    for each in found:
        say(f"{each.channel.name}: {each.text}")
    advice = f"Above the rig file's first table, add: zeros = '{zeros.name_for(rig, out)}'"
    advice = "The rig uses them from its next run." if in_use else advice
    say(f"Wrote {count(len(found), 'zero')} to {out}. {advice}")


@with_log_options
def command(
    rig: RigArgument,
    file: Annotated[
        Path | None, typer.Argument(metavar="[FILE]", help="A session or a log. Default: read now.")
    ] = None,
    zero: Annotated[Names, typer.Option(metavar="NAME", help='Channels that should read zero, like "dP_*".')] = None,
    isothermal: Annotated[Names, typer.Option(metavar="NAME", help="Thermometers that should read alike.")] = None,
    reference: Annotated[str | None, typer.Option(metavar="NAME|T", help="Their truth. Default: their mean.")] = None,
    since: Annotated[str | None, typer.Option("--from", metavar="T", help="Where in FILE the rest begins.")] = None,
    until: Annotated[str | None, typer.Option("--to", metavar="T", help="Where in FILE it ends, like 10min.")] = None,
    duration: Annotated[str, typer.Option(metavar="D", help="How long to read the instruments.")] = "60s",
    simulate: Simulate = False,
    force: Annotated[bool, typer.Option("--force", help="Accept zeros that look like a running rig.")] = False,
    heat_loss: Annotated[bool, typer.Option("--heat-loss", help="Fit the heat loss to FILE's points.")] = False,
    out: Annotated[Path | None, typer.Option(help="The file of zeros, like zeros.toml. Default: print it.")] = None,
    *,
    options: "LogOptions",
) -> None:
    """Take transducers' zeros and thermometers' offsets with the rig at rest, or fit its heat loss.

    With no channels named, it takes every pressure difference and the thermometers of the loop.
    """
    from daq.live.zeroing import recording, zeros
    from daq.rig import load_rig

    loaded = load_rig(rig)
    if heat_loss:
        if file is None or any((zero, isothermal, reference, since, until, simulate, out)):
            raise InputError("--heat-loss takes a session or a table of single-phase points, and prints one line.")
        _heat_loss(loaded, file, options)
        return
    if (simulate and file) or ((since or until) and not file):
        raise InputError("--from and --to go with a FILE, and --simulate goes without one.")
    plan = zeros.make_plan(loaded, zero or [], isothermal or [], reference)
    if out:
        zeros.check_destination(loaded, out)
    if file:
        first = 0.0 if since in (None, "0", "0s") else read_duration("--from", str(since))
        span = first, read_duration("--to", until) if until else math.inf
        recorded = recording.from_file(loaded, file, span, options)
    else:
        with progress("Reading the rig at rest") as done:
            recorded = recording.from_instruments(loaded, simulate, read_duration("--duration", duration), done)
    found, silent = zeros.find_zeros(loaded, plan, recorded)
    for warning in recorded.warnings:
        warn(warning)
    too_few = f"{', '.join(silent)}: a zero needs at least {zeros.LEAST_SCANS} readings."
    if not found:
        raise InputError(f"{too_few} Read for longer, and check the sensors.")
    if silent:
        warn(too_few)
    if (doubts := [f"{each.doubt}." for each in found if each.doubt]) and not force:
        cure = (
            "Is the rig at rest? Choose channels with --zero and --isothermal, a span with --from and --to, or --force."
        )
        raise InputError("\n".join([*doubts, cure]))
    _keep(loaded, found, recorded.title, out)
