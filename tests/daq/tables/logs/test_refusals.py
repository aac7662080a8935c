"""Files that cannot be read get a message, and nothing is lost."""

import contextlib
import gzip
import io
import zipfile

import pytest
from hypothesis import given
from hypothesis import strategies as st

from daq.errors import InputError
from daq.tables.logs import limits, open_log, read_table
from tests.daq.tables.logs.test_delimited import CLEAN
from tests.daq.tables.logs.test_formats import BENCHLINK, LVM_HEADER, keithley, lvm_segment


def archive(**parts):
    file = io.BytesIO()
    with zipfile.ZipFile(file, "w", zipfile.ZIP_DEFLATED) as zipped:
        for name, text in parts.items():
            zipped.writestr(f"xl/{name}.xml", text)
    return file.getvalue()


REFUSED = {
    "is empty": b"",
    "no rows": "t,a\n",
    "not text": bytes(range(256)) * 20,
    "compressed": gzip.compress(CLEAN.encode()),
    "no xlsx workbook": archive(other="<a/>"),
    "workbook is damaged": archive(workbook="<a"),
    "Parquet file is damaged": b"PAR1\x15 and no more",
    "holds no readings": b"TDSm" + b"\xff" * 60,
    "line 3: a line may have at most": "t,a\n0,1\n" + "1" * (limits.LINE_CHARACTERS + 1),
    "the limit is 5,000": "t" + ",a" * limits.COLUMNS + "\n",
    'line 3: a cell opens with "': 't,a\n0,1\n1,"2\n2,3\n3,4\n',
}


@pytest.mark.parametrize("message", REFUSED)
def test_refused(convert, message):
    assert convert(REFUSED[message]).refused("log.dat", message)


def test_a_workbook_is_measured_before_it_is_unpacked(convert):
    content = archive(workbook="", sharedStrings=" " * (limits.WORKBOOK_PART_BYTES + 1))
    assert convert(content).refused("unpack to 64 MB")


def test_no_such_file(convert, tmp_path):
    assert convert(tmp_path / "absent.csv").refused("absent.csv does not exist")
    assert convert(tmp_path).refused("not an ordinary file")


def test_the_log_is_never_overwritten(convert, tmp_path):
    path = tmp_path / "log.csv"
    path.write_text(CLEAN, encoding="utf-8")
    assert convert(path, "--out", path).refused("overwrite")
    assert path.read_text(encoding="utf-8") == CLEAN


SAMPLES = [CLEAN, BENCHLINK, keithley(0, 5), LVM_HEADER + lvm_segment(0, [0, 1])]
_EDITS = st.lists(st.tuples(st.floats(0, 1), st.integers(0, 40), st.text('09.,;:"\n\t -/eT\0', max_size=3)), max_size=4)


@given(st.sampled_from(SAMPLES), _EDITS)
def test_a_damaged_file_is_read_or_refused(tmp_path_factory, text, edits):
    for place, lost, inserted in edits:
        at = int(place * len(text))
        text = text[:at] + inserted + text[at + lost :]
    path = tmp_path_factory.getbasetemp() / "damaged.csv"
    path.write_bytes(text.encode())
    with contextlib.suppress(InputError):
        table = read_table(path)
        assert all(len(table.numbers(index)) == len(table) for index in range(len(table.columns)))
    with contextlib.suppress(InputError), open_log(path) as log:
        t = [each for block in log.blocks() for each in block.t]
        assert t == sorted(t)
        assert t[0] == 0
