"""Parquet tables."""

import contextlib
from collections.abc import Iterator
from dataclasses import replace
from typing import Any

import numpy as np
import pyarrow as pa
import pyarrow.compute as pc

from daq.errors import InputError
from daq.tables.csv_guard import guard
from daq.tables.logs import limits
from daq.tables.logs.findings import Findings
from daq.tables.logs.names import columns_from
from daq.tables.logs.rows import Cells, as_text
from daq.tables.logs.source import Chunk, Contents, Source
from reduction.spelling import listed

_PER_SECOND = {"s": 1.0, "ms": 1e3, "us": 1e6, "ns": 1e9}


@contextlib.contextmanager
def _opened(source: Source) -> Iterator[Any]:
    import pyarrow.parquet as pq

    with source.open() as file:
        try:
            yield pq.ParquetFile(file, buffer_size=2**16, pre_buffer=False)
        except (pa.ArrowException, OSError, UnicodeError) as error:
            raise InputError(f"{source.origin}: the Parquet file is damaged ({error}). Write it again.") from error


def _cells(cells: Cells) -> Cells:
    kind = cells.type
    if pa.types.is_integer(kind) or pa.types.is_floating(kind):
        return cells
    if pa.types.is_boolean(kind) or pa.types.is_decimal(kind):
        return cells.cast(pa.float64())
    if pa.types.is_duration(kind):
        return pc.divide(cells.cast(pa.int64()).cast(pa.float64(), safe=False), _PER_SECOND[kind.unit])
    texts = as_text(cells).fill_null("")
    if pc.any(pc.starts_with(texts, "'")).as_py():  # these apostrophes are the user's own
        return pa.array([guard(text) if text.startswith("'") else text for text in texts.to_pylist()])
    return texts


def read(source: Source) -> Contents | None:
    if not source.signature.startswith(b"PAR1") or source.signature[4:5] not in (b"\x15", b""):
        return None
    with _opened(source) as file:
        fields, length = list(file.schema_arrow), file.metadata.num_rows
    limits.refuse_wide(source.origin, len(fields))
    kept = [i for i, each in enumerate(fields) if not (pa.types.is_nested(each.type) or pa.types.is_binary(each.type))]
    if others := [each.name for index, each in enumerate(fields) if index not in kept]:
        source.findings.note(f"columns of lists or bytes were left out: {listed(others)}.", lost=True)

    def chunks(findings: Findings) -> Iterator[Chunk]:
        done = 0
        with _opened(source) as file:
            for batch in filter(len, file.iter_batches(max(limits.CHUNK_CELLS // max(len(fields), 1), 1))):
                lines = done + 1 + np.arange(len(batch))
                done += len(batch)
                yield Chunk([_cells(batch.column(index)) for index in kept], lines, done / length)

    columns = columns_from([fields[index].name for index in kept])
    for place, index in enumerate(kept):
        if pa.types.is_duration(fields[index].type):
            columns[place] = replace(columns[place], unit="s")
    return Contents(columns, chunks)
