import csv

import pytest


@pytest.fixture
def table(tmp_path):
    """Writes columns, by header, as a CSV file. A single value fills its column."""

    def write(name, columns):
        size = max(len(cells) for cells in columns.values() if not isinstance(cells, str | float | int))
        cells = [[each] * size if isinstance(each, str | float | int) else list(each) for each in columns.values()]
        path = tmp_path / f"{name}.csv"
        with path.open("w", encoding="utf-8", newline="") as file:
            csv.writer(file).writerows([list(columns), *zip(*cells, strict=True)])
        return path

    return write


@pytest.fixture
def rows(heatrig):
    """Runs a command that must succeed, and gives the rows that it prints, with numbers as floats."""

    def cell(text):
        try:
            return float(text)
        except ValueError:
            return text

    def run(*arguments):
        outcome = heatrig(*arguments)
        assert outcome.status == 0, outcome.err
        run.said = outcome.err
        return [{name: cell(text) for name, text in row.items()} for row in csv.DictReader(outcome.out.splitlines())]

    return run
