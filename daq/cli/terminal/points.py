"""The points so far, in a few columns."""

import contextlib
from collections.abc import Mapping, Sequence
from typing import Any

from rich import box
from rich.console import Console
from rich.table import Table
from rich.text import Text

from daq.pipeline.rows import header
from daq.rig import Rig
from daq.wording import balance_words, clock_span, figure, printable, with_uncertainty

BALANCE_STYLES = {"ok": "green", "marginal": "yellow", "failed": "bold red", "undefined": "dim"}


def plain(text: str, style: str = "") -> Text:
    """Text that is neither markup nor a command to the terminal."""
    return Text(printable(text).replace("\n", " "), style, no_wrap=True, overflow="ellipsis")


def points_table(rows: Sequence[Mapping[str, Any]], rig: Rig) -> Table:
    units = rig.model.units
    names = rig.headline or [name for name in rig.tolerances or rig.channels if name in units][:3]
    truth = [header(f"true_{name}", units[name]) for name in names[:1]]
    truth = [each for each in truth if any(each in row for row in rows)]
    balance = ["Heat balance"] if rig.model.has_balance else []
    table = Table(box=box.SIMPLE_HEAD, pad_edge=False, show_edge=False, padding=(0, 1, 0, 0))
    for title in (
        "#",
        "Ends",
        *(header(name, units[name]) for name in names),
        *(["true " + names[0]] if truth else []),
    ):
        table.add_column(plain(title), justify="right", no_wrap=True)
    for title in balance:
        table.add_column(title, no_wrap=True)
    table.add_column("Remarks")
    for row in rows:
        cells = [plain(str(row["point"])), plain(clock_span(row["t_end [s]"]))]
        for name in names:
            size = row.get(header(f"U_{name}", units[name].difference))
            cells.append(plain(with_uncertainty(row.get(header(name, units[name])), size)))
        cells += [plain(figure(row.get(each), 4)) for each in truth]
        if balance:
            status = row.get("balance_status") or "undefined"
            cells.append(plain(balance_words(row.get("heat_balance [%]"), status, False), BALANCE_STYLES[status]))
        remarks = ("forced" if row["forced"] else "", row["rejected"] and f"rejected: {row['rejected']}", row["flags"])
        table.add_row(*cells, plain("; ".join(filter(None, (*remarks, row["label"])))))
    return table


def show_points(rows: Sequence[Mapping[str, Any]], rig: Rig) -> None:
    """Print the table to standard error, if there are points."""
    console = Console(stderr=True)
    if not console.is_terminal:
        console.width = 120
    with contextlib.suppress(OSError), console.capture() as captured:
        if rows:
            console.print(points_table(rows, rig))
    with contextlib.suppress(OSError):
        console.file.write(captured.get())
