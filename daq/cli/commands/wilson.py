"""`heatrig wilson`."""

from typing import TYPE_CHECKING, Annotated

import typer

from daq.cli.console import say, warn
from daq.cli.point_options import EachPoint, Out, Unweighted, with_selection
from daq.errors import InputError

if TYPE_CHECKING:
    from daq.study.analysis.selection import Selection


def _exponent(text: str) -> float | None:
    from reduction.fits.wilson import EXPONENT_BOUNDS

    low, high = EXPONENT_BOUNDS
    if text.casefold() == "free":
        return None
    if not (text.replace(".", "", 1).isdecimal() and low <= float(text) <= high):
        raise InputError(f'--exponent: "{text}" is not "free" or a number from {low:g} to {high:g}. Write it like 0.8.')
    return float(text)


def _area(text: str) -> float:
    from reduction.units import UnitError, parse_quantity

    try:
        area = parse_quantity(text, "0.5 m2")
    except UnitError as error:
        raise InputError(f"--area: {error}") from None
    if area <= 0:
        raise InputError('--area: this must be above zero. Write it like "0.5 m2".')
    return area


@with_selection
def command(
    selection: "Selection",
    flows: Annotated[
        list[str] | None,
        typer.Option("--flow", metavar="COLUMN", help="A flow that was varied; twice for both sides."),
    ] = None,
    exponents: Annotated[
        list[str] | None,
        typer.Option("--exponent", metavar="N|free", help="For all flows, or once for each. By default 0.8."),
    ] = None,
    ua: Annotated[str, typer.Option(metavar="COLUMN", help="The column of the overall conductance.")] = "UA",
    areas: Annotated[
        list[str] | None,
        typer.Option("--area", metavar="AREA", help="With --each-point, the area that turns a side's h A into h."),
    ] = None,
    properties: Annotated[
        bool, typer.Option("--properties", help="Allow for a stream whose temperature varies: C Re^-n Pr^-0.4 / k.")
    ] = False,
    unweighted: Unweighted = False,
    each_point: EachPoint = False,
    out: Out = None,
) -> None:
    """Fit a Wilson plot for each tube: 1/UA = R_0 + C flow^-n, with a term for each side that was varied."""
    from daq.study.analysis.output import save_sheet
    from daq.study.analysis.wilson import film_sheet, wilson_plot, wilson_sheet

    powers, sizes = [_exponent(text) for text in exponents or ["0.8"]], [_area(text) for text in areas or ()]
    if sizes and not each_point:
        raise InputError("--area gives h at each point. Add --each-point.")
    points = selection.chosen(warn)
    if not len(points):
        say("There are no points to fit.")
        return
    plots = [
        wilson_plot(
            points.where(rows), flows or (), powers, conductance=ua, weighted=not unweighted, with_properties=properties
        )
        for _, rows in points.split(points.tubes.tolist())
    ]
    for note in dict.fromkeys(note for plot in plots for note in plot.notes):
        warn(note)
    for plot in plots:
        say(f"{plot.tube}: {plot.equation}" + (f"   ({plot.units})" if plot.units else ""))
    save_sheet(film_sheet(plots, sizes) if each_point else wilson_sheet(plots), out, points.simulated)
