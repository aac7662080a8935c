"""`heatrig fit`."""

from typing import TYPE_CHECKING, Annotated

import typer

from daq.cli.console import say, warn
from daq.cli.point_options import Laws, Out, PerTube, Unweighted, with_selection
from daq.errors import InputError

if TYPE_CHECKING:
    from daq.study.analysis.selection import Selection


@with_selection
def command(
    selection: "Selection",
    laws: Laws = None,
    per_tube: PerTube = None,
    stations: Annotated[
        bool | None,
        typer.Option("--stations/--whole", help="Fit local values such as Nu_1 and Nu_2, or those of whole points."),
    ] = None,
    unweighted: Unweighted = False,
    out: Out = None,
) -> None:
    """Fit power laws to points, with 95 % intervals that include the errors which the points share."""
    from daq.study.analysis.fitting import describe, fit_law, fit_sheet, usual_fits
    from daq.study.analysis.output import save_sheet

    points = selection.chosen(warn)
    if not len(points):
        say("There are no points to fit.")
        return
    refusals: list[str] = []
    if laws:
        fits = [
            fit_law(points, law, per_tube=bool(per_tube), weighted=not unweighted, by_station=stations) for law in laws
        ]
    else:
        fits, refusals = usual_fits(points, per_tube=per_tube, weighted=not unweighted, by_station=stations)
    if not fits:
        cure = 'These points have no usual power law. Give one like --law "UA = C m_hot^m", or use `heatrig wilson`.'
        raise InputError("\n".join(refusals) or cure)
    for note in dict.fromkeys([*refusals, *(note for fit in fits for note in fit.notes)]):
        warn(note)
    say("\n".join(line for fit in fits for line in describe(fit)))
    save_sheet(fit_sheet(fits), out, points.simulated)
