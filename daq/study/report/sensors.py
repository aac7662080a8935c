"""What the readings say of the sensors: the points that are in doubt, and the faults of the whole campaign."""

import numpy as np

from daq.errors import InputError
from daq.study.analysis.points import Points
from daq.study.analysis.sheet import Sheet
from daq.study.diagnosing import findings, from_points
from daq.study.report.document import Block, Finding, Part, Table, Text
from daq.study.report.measurements import sheet_of
from daq.tables import Cell
from daq.wording import count

_METHOD = (
    "Readings that overlap were held against each other over {}, by data reconciliation. "
    "An error that all sensors of a kind share cannot be seen in this way."
)


def _campaign_findings(points: Points) -> tuple[list[Block], list[Finding]]:
    campaigns = from_points(points)
    try:
        checked = [(each, rows) for each in campaigns if (rows := findings(each)) is not None]
    except InputError as error:
        return [Text([f"The campaign was not diagnosed. {error}"], "caution")], []
    if not checked:
        why = "no readings overlap" if campaigns else "that needs steady points, their rig file and their readings"
        return [Text([f"The sensors were not held against each other over the campaign: {why}."])], []
    method = Text([_METHOD.format(count(sum(len(each.labels) for each, _ in checked), "steady point"))])
    rows = [row for _, own in checked for row in own]
    if not rows:
        return [method, Text(["No fault was found."])], [Finding("Sensors", "no fault found")]
    shown: list[dict[str, Cell]] = [
        {name: row[name] for name in ("suspects", "cause")} | {"size": _size(row), "advice": row["advice"]}
        for row in rows
    ]
    table = Table(Sheet.of("findings", shown), "The faults of the campaign, the likeliest first, with 95 % intervals.")
    summary = "\n".join(str(row["advice"]) for row in rows)
    return [method, table], [Finding("Faults found", summary)]


def _size(row: dict[str, Cell]) -> str:
    interval = "" if row["low"] is None else f" ({row['low']:g} to {row['high']:g})"
    return f"{row['size']:g} {row['unit']}{interval}"


def sensors_part(points: Points) -> tuple[Part, list[Finding]]:
    """The part, and its lines of the summary."""
    blocks, summary = _campaign_findings(points)
    advised = points.where(np.asarray(points.judgements("advice") != "") & (points.verdicts != ""))
    if len(advised):
        texts = {name: advised.judgements(name).tolist() for name in ("verdict", "advice")}
        blocks.append(Table(sheet_of("doubts", advised, [], texts), "What is in doubt at single points."))
    return Part("Sensors and doubts", blocks), summary
