"""Tables with a point to a row."""

import numpy as np
import pytest

from daq.errors import InputError
from daq.tables import Column
from daq.tables.logs import read_table


def test_text_columns_are_kept():
    table = read_table("Run;Time;T (°C)\n1a;32:08,1;20,5\n2b;07:06,3;\n".encode("cp1252"))
    assert table.columns == (Column("Run", kind="text"), Column("Time", kind="text"), Column("T", "°C"))
    assert table.texts(0) == ["1a", "2b"]
    np.testing.assert_array_equal(table.numbers(2), [20.5, np.nan])


def test_a_typed_table_keeps_its_ragged_rows_and_its_last_number():
    table = read_table(b"T,m,p\n20.5,180.5,1.5\n21.5,200.5\n22.5,90.5,2")
    np.testing.assert_array_equal(table.numbers(2), [1.5, np.nan, 2])
    assert "Check that it is whole" in table.warnings[0]


def test_a_row_of_means_is_no_point():
    table = read_table(b"run,T\na,20\nb,22\nMean,21\n", origin="points.csv")
    assert list(table.lines) == [2, 3]
    assert table.warnings == ["points.csv: rows of totals or means were left out: 1 (on line 4)."]


def test_a_header_alone_is_an_empty_table():
    table = read_table(b"T [K],m [kg/s]\n")
    assert (len(table), [column.name for column in table.columns]) == (0, ["T", "m"])


def test_a_row_of_dashes_for_units_is_no_point():
    assert len(read_table(b"Re,f\n-,-\n4000,0.04\n")) == 1


def test_too_large(monkeypatch):
    monkeypatch.setattr("daq.tables.logs.limits.CELLS_IN_MEMORY", 5)
    with pytest.raises(InputError, match="more than 5 cells"):
        read_table(b"a,b\n" + b"1,2\n" * 3)
