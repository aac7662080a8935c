"""The points so far, in a few columns."""

import contextlib
from collections.abc import Sequence

from rich import box
from rich.console import Console
from rich.table import Table
from rich.text import Text

from daq.pipeline.point import Point
from daq.rig import Rig
from daq.tables import Column
from daq.wording import balance_words, clock_span, figure, printable, with_uncertainty

BALANCE_STYLES = {"ok": "green", "marginal": "yellow", "failed": "bold red", "undefined": "dim"}
_VERDICT_STYLES = {"good": "green", "doubtful": "yellow", "unusable": "bold red"}
_MOST_ADVISED = 10


def plain(text: str, style: str = "") -> Text:
    """Text that is neither markup nor a command to the terminal."""
    return Text(printable(text).replace("\n", " "), style, no_wrap=True, overflow="ellipsis")


def points_table(points: Sequence[Point], rig: Rig) -> Table:
    units = rig.model.units
    names = rig.headline or [name for name in rig.tolerances or rig.channels if name in units][:3]
    with_truth = [name for name in names[:1] if any(f"true_{name}" in point.values for point in points)]
    table = Table(box=box.SIMPLE_HEAD, pad_edge=False, show_edge=False, padding=(0, 1, 0, 0))
    headings = [Column(name, units[name].text).header for name in names] + [f"true {name}" for name in with_truth]
    for title in ("#", "Ends", *headings):
        table.add_column(plain(title), justify="right", no_wrap=True)
    if rig.model.has_balance:
        table.add_column("Heat balance", no_wrap=True)
    table.add_column("Verdict", no_wrap=True)
    table.add_column("Remarks")
    for point in points:
        cells = [plain(str(point.number)), plain(clock_span(point.t_end))]
        cells += [plain(with_uncertainty(*point.shown(name, units[name]))) for name in names]
        cells += [plain(figure(point.shown(f"true_{name}", units[name])[0], 4)) for name in with_truth]
        if rig.model.has_balance:
            status = point.balance_status or "undefined"
            cells.append(plain(balance_words(point.balance_percent, status, False), BALANCE_STYLES[status]))
        cells.append(plain(point.verdict, _VERDICT_STYLES[point.verdict]))
        table.add_row(*cells, plain("; ".join(filter(None, (*point.remarks, point.label)))))
    return table


def show_points(points: Sequence[Point], rig: Rig) -> None:
    """Print the table to standard error, if there are points, and what is wrong with the last few."""
    console = Console(stderr=True)
    if not console.is_terminal:
        console.width = 120
    with contextlib.suppress(OSError), console.capture() as captured:
        if points:
            console.print(points_table(points, rig))
        for point in [each for each in points if each.verdict != "good"][-_MOST_ADVISED:]:
            console.print(plain(f"Point {point.number}: {point.objections}"), soft_wrap=True)
    with contextlib.suppress(OSError):
        console.file.write(captured.get())
