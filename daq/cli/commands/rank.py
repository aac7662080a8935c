"""`heatrig rank`."""

from typing import TYPE_CHECKING, Annotated

import typer

from daq.cli.console import say, warn
from daq.cli.point_options import EachPoint, Out, Reference, with_selection

if TYPE_CHECKING:
    from daq.study.analysis.selection import Selection


@with_selection
def command(
    selection: "Selection",
    reference: Reference = None,
    along: Annotated[str | None, typer.Option(metavar="COLUMN", help="The flow to interpolate in: Re, G.")] = None,
    heat: Annotated[str | None, typer.Option(metavar="COLUMN", help="The measure of heat transfer: Nu, h.")] = None,
    drop: Annotated[str | None, typer.Option(metavar="COLUMN", help="The measure of pressure drop: f, dP.")] = None,
    match: Annotated[
        list[str] | None, typer.Option(metavar="COLUMN", help="What else must be equal: P_in. May be repeated.")
    ] = None,
    within: Annotated[
        float, typer.Option(metavar="PERCENT", min=0, max=100, help="How near counts as equal for --match.")
    ] = 5.0,
    each_point: EachPoint = False,
    out: Out = None,
) -> None:
    """Rank tubes against a reference tube, at equal conditions and with no extrapolation.

    Gives the enhancement factor EF, the pressure-drop ratio PDR, j/f, and the gain at equal pumping power.
    """
    from daq.study.analysis.output import save_sheet
    from daq.study.analysis.ranking import rank_tubes, ranking_sheet, ratio_sheet

    points = selection.chosen(warn)
    if not len(points):
        say("There are no points to rank.")
        return
    ranking = rank_tubes(
        points, reference, along=along, heat=heat, drop=drop, match=match or (), tolerance=within / 100
    )
    for note in ranking.notes:
        warn(note)
    say(f"Against {ranking.reference}, at equal {ranking.conditions}.")
    save_sheet((ratio_sheet if each_point else ranking_sheet)(ranking), out, points.simulated)
