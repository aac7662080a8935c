"""What logs and tables share: a file's format, its columns and how their numbers are written."""

from dataclasses import dataclass, replace

from daq.tables.logs.findings import Findings
from daq.tables.logs.formats import recognise
from daq.tables.logs.names import distinct
from daq.tables.logs.numbers import Notation, survey
from daq.tables.logs.source import Contents, Source


@dataclass(frozen=True)
class Reading:
    format: str
    contents: Contents
    notations: list[Notation]


def _without_margins(source: Source, contents: Contents) -> Contents:
    """Drop the columns that have neither a name nor anything in them."""
    blank = {index for index, column in enumerate(contents.columns) if not column.name}
    for chunk in contents.chunks(Findings(source.origin)) if blank else ():
        blank = {index for index in blank if chunk.cells[index].unique().to_pylist() == [""]}
        if not blank:
            break
    if not blank or contents.time_column is not None:
        return contents
    return contents.keeping([index for index in range(len(contents.columns)) if index not in blank])


def begin_reading(source: Source) -> Reading:
    name, contents = recognise(source)
    contents = _without_margins(source, contents)
    contents = replace(contents, columns=distinct(contents.columns))
    columns, notations = survey(source, contents)
    return Reading(name, replace(contents, columns=columns), notations)
