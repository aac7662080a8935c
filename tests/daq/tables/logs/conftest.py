import csv
import io
from dataclasses import dataclass

import pytest


@dataclass
class Converted:
    """What `heatrig convert` printed."""

    status: int
    header: list
    rows: list
    err: str

    def texts(self, name):
        return [row[self.header.index(name)] for row in self.rows]

    def __getitem__(self, name):
        return [float(cell) if cell else None for cell in self.texts(name)]

    @property
    def t(self):
        return self["t [s]"]

    @property
    def times(self):
        return [text.replace(".000000", "") for text in self.texts("time")]

    @property
    def quiet(self):
        return self.status == 0 and "Warning" not in self.err

    def refused(self, *words):
        return self.status == 2 and all(word in self.err for word in words)


@pytest.fixture
def convert(heatrig, tmp_path):
    """Converts a file, or text or bytes saved under a name that says nothing of their format."""

    def run(content, *flags):
        path = content
        if isinstance(content, str | bytes):
            path = tmp_path / "log.dat"
            path.write_bytes(content.encode() if isinstance(content, str) else content)
        outcome = heatrig("convert", path, *flags)
        header, *rows = list(csv.reader(io.StringIO(outcome.out))) or [[]]
        return Converted(outcome.status, header, rows, outcome.err)

    return run


@pytest.fixture
def small_batches(monkeypatch):
    """Makes a few lines span several blocks."""
    monkeypatch.setattr("daq.tables.logs.text.BATCH_CHARACTERS", 150)
