import csv

import numpy as np
import pytest
from openpyxl import load_workbook

from daq.errors import InputError
from daq.tables import Column, write_table
from daq.tables.logs import open_log, read_table

ENDINGS = [".csv", ".parquet", ".xlsx"]
COLUMNS = [Column("point"), Column("=Q", "W"), Column("note", kind="text")]
NUMBERS = [-0.1 - 0.2, 1.234, 1e-300, np.nan, 123456789012.5, -5.0, 0.0, 2.0]
NOTES = ["=1+1", "-5 K, then +2", "@a", "'=kept", 'a;=b "c"\nd', "", "'tis", "µ"]
BLOCKS = [[np.arange(4), NUMBERS[:4], NOTES[:4]], [[], [], []], [np.arange(4, 8), np.array(NUMBERS[4:]), NOTES[4:]]]


@pytest.mark.parametrize("ending", ENDINGS)
def test_a_table_reads_back_unchanged(tmp_path, ending):
    write_table(tmp_path / f"a{ending}", COLUMNS, BLOCKS)
    table = read_table(tmp_path / f"a{ending}")
    assert (list(table.columns), table.texts(2), table.warnings) == (COLUMNS, NOTES, [])
    assert table.texts(0) == list("01234567")
    np.testing.assert_array_equal(table.numbers(1), NUMBERS)


@pytest.mark.parametrize("ending", ENDINGS)
@pytest.mark.parametrize("times", [["", "", ""], [f"2024-03-25T10:00:0{n}.000000+01:00" for n in (5, 0, 1)]])
def test_a_log_reads_back_unchanged_whatever_the_wall_clock_did(tmp_path, ending, times):
    columns = [Column("time", kind="text"), Column("t", "s"), Column("T", "degC")]
    block = [times, [0.0, 0.1 + 0.2, 2.0], [20.125, 21.125, -3.125]]
    write_table(tmp_path / f"a{ending}", columns, [block])
    with open_log(tmp_path / f"a{ending}") as log:
        read_columns, blocks = log.tidy()
        assert (read_columns, [list(cells) for cells in next(blocks)]) == (columns, block)


@pytest.mark.parametrize("ending", ENDINGS)
def test_no_rows(tmp_path, ending):
    write_table(tmp_path / f"a{ending}", COLUMNS, [])
    table = read_table(tmp_path / f"a{ending}")
    assert (len(table), [column.header for column in table.columns]) == (0, ["point", "=Q [W]", "note"])


def test_text_is_no_formula_in_csv(tmp_path):
    write_table(tmp_path / "a.csv", COLUMNS, BLOCKS)
    with (tmp_path / "a.csv").open(encoding="utf-8", newline="") as file:
        rows = list(csv.reader(file))
    assert rows[:3] == [
        ["point", "'=Q [W]", "note"],
        ["0", "-0.30000000000000004", "'=1+1"],
        ["1", "1.234", "'-5 K, then +2"],
    ]


def test_text_is_no_formula_in_xlsx(tmp_path):
    write_table(tmp_path / "a.xlsx", COLUMNS, BLOCKS)
    sheet = load_workbook(tmp_path / "a.xlsx").active
    assert [(sheet[at].value, sheet[at].data_type) for at in ("B1", "C2", "B7")] == [
        ("=Q [W]", "s"),
        ("=1+1", "s"),
        (-5, "n"),
    ]


def test_too_many_rows_for_xlsx_leave_the_old_file(tmp_path):
    out = tmp_path / "a.xlsx"
    out.write_bytes(b"old")
    with pytest.raises(InputError, match=r"1,048,576 rows.*\.csv"):
        write_table(out, [Column("n")], [[np.arange(2**20)]])
    assert (out.read_bytes(), list(tmp_path.iterdir())) == (b"old", [out])


@pytest.mark.parametrize(("name", "message"), [("a.txt", "End the name in"), ("absent/a.csv", "no folder")])
def test_wrong_names(tmp_path, name, message):
    with pytest.raises(InputError, match=message):
        write_table(tmp_path / name, COLUMNS, BLOCKS)
