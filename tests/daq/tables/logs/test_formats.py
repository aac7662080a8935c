"""Each maker's layout, in small files written for these tests."""

import datetime
import io
from importlib.metadata import EntryPoint

import numpy as np
import pyarrow as pa
import pyarrow.parquet as pq
import pytest
from nptdms import ChannelObject, TdmsWriter
from openpyxl import Workbook

from daq.tables import Column
from daq.tables.logs import Chunk, Contents

BENCHLINK = """Name:,Data Instr INSTR 5/6/2021 09:00:00
Owner:,lab
Acquisition Date:,6/05/2021 09:00:00
Total Channels:,2
Channel,Name,Function,Range,Resolution,Scale,Gain,Offset
101,inlet,Temp (Type T),None,C,False,1,0
102,,DC Voltage,Auto,5.5,False,1,0
Scan  Control:,Start Action:,Immediately,Stop Action:,User Terminated
Scan,Time,101 <inlet> (C),Alarm 101,102 (VDC),Alarm 102
1,6/05/2021 09:00:00:020,20.125,0,1.5,0
2,6/05/2021 09:00:05:005,-9.9E+37,0,1.25,0
"""


def workbook(**sheets):
    book = Workbook()
    book.remove(book.active)
    for title, rows in sheets.items():
        sheet = book.create_sheet(title)
        for row in rows:
            sheet.append(row)
    return book


def saved(book):
    file = io.BytesIO()
    book.save(file)
    return file.getvalue()


@pytest.mark.parametrize(
    "content",
    [
        BENCHLINK.encode("utf-16"),
        BENCHLINK.replace(",", "\t").replace("6/05/2021", "5/6/2021"),
        BENCHLINK.replace(",", ";").replace(".", ",").replace("6/05/2021", "06.05.2021"),
        saved(workbook(Data=[line.split(",") for line in BENCHLINK.splitlines()])),
    ],
    ids=["day first", "month first", "German", "workbook"],
)
def test_benchlink(convert, content):
    table = convert(content)
    assert table.header == ["time", "t [s]", "Scan", "101 <inlet> [C]", "102 [VDC]"]
    assert table.rows == [
        ["2021-05-06T09:00:00.020000", "0", "1", "20.125", "1.5"],
        ["2021-05-06T09:00:05.005000", "4.985", "2", "", "1.25"],
    ]


def test_benchlink_with_a_time_for_each_channel(convert):
    table = convert(
        "Scan,101 (Time stamp),101 (C),102 (Time stamp),102 (C)\n"
        "1,5/26/2021 09:00:00:020,20.5,5/26/2021 09:00:00:080,30.5\n"
    )
    assert table.rows == [["2021-05-26T09:00:00.020000", "0", "1", "20.5", "30.5"]]


def test_benchvue(convert):
    table = convert(
        "Address,USB0::INSTR\nModel,DAQ970A\n\nScan Sweep Time (Sec),Scan Number,101 (°C)- inlet,116 (Vdc)\n"
        "2021-05-06 09:00:00.020,1,20.5,1.5\n2021-05-06 09:00:01.020,2,20.5,1.5\n"
    )
    assert (table.header[2:], table.t) == (["Scan Number", "101 <inlet> [°C]", "116 [Vdc]"], [0, 1])


def test_usb_stick(convert):
    table = convert("Sweep #,Time,Chan 101 (C)\n1,05/06/2021 09:00:00:020,+2.01250000E+01\n")
    assert table.rows == [["2021-05-06T09:00:00.020000", "0", "1", "20.125"]]
    table = convert("Record #,Time,Ch 101 (VDC),Signature\n1,2021-05-06 09:00:00.020,1.5,NAN\n")
    assert table.texts("Signature") == ["NAN"]


def keithley(first, count):
    channels = [("101", "Celsius", "inlet"), ("102", "Celsius", ""), ("103", "Volt DC", "")]
    lines = [
        "Style,Standard",
        "Count,9999",
        "Index,Reading,Unit,Range Digits,Date,Time,Fractional Seconds,Channel,CH Label",
    ]
    for n in range(first, first + count):
        channel, unit, label = channels[n % 3]
        lines.append(f"{n + 1},{n}.5,{unit},.1,05/06/2021,09:00:{n // 3:02},.{n % 3 + 1}00000,{channel},{label}")
    return "\n".join(lines) + "\n"


def test_keithley_scans_are_pivoted(convert, small_batches):
    table = convert(keithley(0, 29))
    assert table.header[2:] == ["101 <inlet> [Celsius]", "102 [Celsius]", "103 [Volt DC]"]
    assert (table.t, table.times[0]) == (list(range(10)), "2021-05-06T09:00:00.100000")
    assert table["103 [Volt DC]"] == [3 * n + 2.5 for n in range(9)] + [None]


def test_keithley_buffer_that_begins_inside_a_scan(convert):
    assert [row[2:] for row in convert(keithley(2, 4)).rows] == [["", "", "2.5"], ["3.5", "4.5", "5.5"]]


def test_keithley_relative_time(convert):
    table = convert(
        "Base Time,05/06/2021 09:00:00.500000000\nReading,Unit,Value,Unit,Relative Time\n"
        "0.001,Amp DC,5,Volt DC,0\n0.002,Amp DC,10,Volt DC,0.25\n"
    )
    assert table.header[2:] == ["Value [Volt DC]", "Reading [Amp DC]"]
    assert table.rows[1] == ["2021-05-06T09:00:00.750000", "0.25", "10", "0.002"]


def test_picolog_with_elapsed_time(convert):
    table = convert('"","Ch 1 Last (C)","Ch 1 Ave. (C)"\n"23:59:59","20.5",""\n"24:00:01","","20.25"\n')
    assert (table.t, table["Ch 1 Last [C]"], table["Ch 1 Ave. [C]"]) == ([0, 2], [20.5, None], [None, 20.25])


def test_toa5(convert):
    table = convert(
        '"TOA5","rig","CR1000","1","Std.32","CPU:rig.CR1","2","Fast"\n"TIMESTAMP","RECORD","TC(1)","Flow"\n'
        '"TS","RN","Deg C",""\n"","","Avg","Smp"\n'
        '"2021-05-06 23:59:59.5",7,20.5,"NAN"\n"2021-05-06 24:00:00",0,-7999,3\n'
    )
    assert table.header[2:] == ["RECORD", "TC(1) [Deg C]", "Flow"]
    assert table.rows[1] == ["2021-05-07T00:00:00.000000", "0.5", "0", "", "3"]


def test_yokogawa(convert):
    table = convert(
        "YREC\nModel\tGP10\nExtra Data\tMeas\tMax\tPlusOver\t99999\tMinusOver\t-99999\nCh\t0001\t0001\tMessage\n"
        "Unit\t°C\t°C\t \nType\tMeas\tMeas\tMessage\nKind\tMin\tMax\tCount\nSampling Data\n"
        "2021/05/06 09:00:00\t20.4\t99999\t0\n2021/05/06 09:00:10\t-999999999\t20.8\t1\tpump on\n"
    )
    assert table.header[2:] == ["0001 Min [°C]", "0001 Max [°C]"]
    assert [row[1:] for row in table.rows] == [["0", "20.4", ""], ["10", "", "20.8"]]


LVM_HEADER = "LabVIEW Measurement\t\nSeparator\tTab\nDate\t2021/05/06\nTime\t08:59:00.5\n***End_of_Header***\t\n"


def lvm_segment(second, rows, x0=0, names="A\tB\\2C hot", steps="0.5\t0.5"):
    return (
        f"\t\nChannels\t2\t\nSamples\t9\t9\nDate\t2021/05/06\t2021/05/06\nTime\t09:00:{second:02}\t09:00:{second:02}\n"
        f"Y_Unit_Label\tVolts\tDeg C\nX0\t{x0}\t{x0}\nDelta_X\t{steps}\n***End_of_Header***\t\t\n"
        f"X_Value\t{names}\tComment\n" + "".join(f"{x}\t1.5\t20.25\n" for x in rows)
    )


class TestLabVIEW:
    @pytest.mark.parametrize(
        ("first", "second"),
        [
            ((0, [0, 0.5]), (10, [0, 0.5])),
            ((0, [0, 0.5]), (10, [10, 10.5])),
            ((0, [0, 0.5]), (0, [10, 10.5])),
            ((0, ["", ""]), (10, ["", ""])),
            ((0, ["", ""]), (0, ["", ""], 10)),
            ((0, [3703136400, 3703136400.5]), (10, [3703136410, 3703136410.5])),
        ],
        ids=["X restarts", "X runs on", "one stamp", "no X", "X0 runs on", "absolute X"],
    )
    def test_segments(self, convert, small_batches, first, second):
        table = convert(LVM_HEADER + lvm_segment(*first) + lvm_segment(*second))
        assert table.header[2:] == ["A [Volts]", "B, hot [Deg C]"]
        assert (table.t, table.times[2]) == ([0, 0.5, 10, 10.5], "2021-05-06T09:00:10")
        assert table.quiet

    def test_x_outranks_delta_x(self, convert):
        assert convert(LVM_HEADER + lvm_segment(0, [0, 2.25, 3])).t == [0, 2.25, 3]

    @pytest.mark.parametrize("change", [(".", ","), ("\t", ",")], ids=["decimal comma", "comma as separator"])
    def test_marks(self, convert, change):
        table = convert((LVM_HEADER + lvm_segment(0, ["", ""])).replace(*change))
        assert (table.t, table["A [Volts]"]) == ([0, 0.5], [1.5, 1.5])

    def test_comments_and_special_blocks(self, convert):
        special = "***Start_Special***\n7\t7\t7\n***End_Special***\n"
        table = convert(LVM_HEADER + lvm_segment(0, [0]) + special + "1\t1.5\t20.25\tpump on\\09now\n")
        assert (table.t, table.texts("Comment")) == ([0, 1], ["", "pump on\tnow"])

    def test_other_channels_in_a_later_segment(self, convert):
        assert convert(LVM_HEADER + lvm_segment(0, [0]) + lvm_segment(5, [0], names="B\tA")).refused("segment")

    def test_two_rates(self, convert):
        text = LVM_HEADER + lvm_segment(0, ["", ""], names="A\tB", steps="0.5\t2")
        assert "--sheet" in convert(text).err
        table = convert(text, "--sheet", "B")
        assert (table.header[2], table.t) == ("B [Deg C]", [0, 2])


class TestTdms:
    START = np.datetime64("2021-05-06T09:00:00")

    def waveform(self, group, name, values, step):
        properties = {"wf_start_time": self.START, "wf_increment": step, "unit_string": "V"}
        return ChannelObject(group, name, np.array(values, float), properties)

    @staticmethod
    def file(*segments):
        file = io.BytesIO()
        with TdmsWriter(file) as writer:
            for channels in segments:
                writer.write_segment(channels)
        return file.getvalue()

    def test_groups(self, convert):
        channels = [
            self.waveform("Hot", "in", [1, 2, 3], 0.5),
            self.waveform("Cold", "in", [4, 5, 6], 0.5),
            self.waveform("Slow", "p", [7, 8], 10.0),
        ]
        content = self.file(channels, channels)
        table = convert(content)
        assert (table["Hot/in [V]"], table["Cold/in [V]"]) == ([1, 2, 3] * 2, [4, 5, 6] * 2)
        assert table.times[2] == "2021-05-06T09:00:01+00:00"
        assert '"Slow", give --sheet' in table.err
        assert convert(content, "--sheet", "slow").t == [0, 10, 20, 30]

    def test_time_channel_and_a_short_channel(self, convert, monkeypatch):
        monkeypatch.setattr("daq.tables.logs.limits.CHUNK_CELLS", 4)
        stamps = ChannelObject("Log", "Stamp", self.START + np.array([0, 3, 7], "timedelta64[s]"))
        table = convert(self.file([stamps, self.waveform("Log", "U", [1, 2], 1.0)]))
        assert (table.t, table["U [V]"]) == ([0, 3, 7], [1, 2, None])

    def test_cut_off(self, convert):
        table = convert(self.file([self.waveform("Log", "U", [1, 2, 3], 1.0)])[:-3])
        assert table["U [V]"] == [1, 2]
        assert "cut off" in table.err


class TestWorkbook:
    MOMENTS = (datetime.datetime(2021, 5, 6, 23, 59, 58), datetime.datetime(2021, 5, 7))
    ROWS = (("When", "T (°C)"), (MOMENTS[0], 20.125), (MOMENTS[1], "20.25"))

    def test_notes_before_the_data(self, convert):
        table = convert(saved(workbook(Notes=[["Rig 2"], ["Runs", 3]], Data=self.ROWS)))
        assert table.quiet
        assert (table.t, table["T [°C]"]) == ([0, 2], [20.125, 20.25])

    def test_several_sheets(self, convert):
        content = saved(workbook(One=self.ROWS, Two=[["t", "p"], [0, 5], [1, 6]]))
        assert '"Two", give --sheet' in convert(content).err
        assert convert(content, "--sheet", "Two")["p"] == [5, 6]
        assert convert(content, "--sheet", "Three").refused('"One", "Two"')

    def test_date_and_time_cells(self, convert):
        rows = [["Date", "Time", "T"], *([moment.date(), moment.time(), 1] for moment in self.MOMENTS)]
        assert convert(saved(workbook(Data=rows))).times == ["2021-05-06T23:59:58", "2021-05-07T00:00:00"]

    def test_durations_and_per_cent_as_they_are_shown(self, convert):
        book = workbook(
            Data=[["Time", "Valve"], [datetime.timedelta(hours=23), 0.07], [datetime.timedelta(hours=25), 0.5]]
        )
        for cell in book["Data"]["B"]:
            cell.number_format = "0.0%"
        table = convert(saved(book))
        assert (table.t, table["Valve [%]"]) == ([0, 7200], [7, 50])


def test_parquet(convert):
    file = io.BytesIO()
    stamps = pa.array([1620284400_000, 1620284400_500], pa.timestamp("ms", "+02:00"))
    pq.write_table(pa.table({"stamp": stamps, "T [K]": [300.5, None], "n": [1, 2], "state": ["on", None]}), file)
    table = convert(file.getvalue())
    assert table.header[2:] == ["T [K]", "n", "state"]
    assert table.rows == [
        ["2021-05-06T09:00:00.000000+02:00", "0", "300.5", "1", "on"],
        ["2021-05-06T09:00:00.500000+02:00", "0.5", "", "2", ""],
    ]


def read_bytes_format(source):
    if not source.signature.startswith(b"\0RIG"):
        return None
    values = np.frombuffer(source.signature[4:], np.uint8)
    chunk = Chunk([pa.array(np.arange(len(values))), pa.array(values)], np.arange(len(values)), 1.0)
    return Contents([Column("n"), Column("level")], lambda findings: iter([chunk]), time_column=0, time_unit="min")


def test_a_format_from_another_package(convert, monkeypatch):
    entry = EntryPoint("rig bytes", f"{__name__}:read_bytes_format", "heatrig.log_formats")
    monkeypatch.setattr("daq.tables.logs.formats.entry_points", lambda group: [entry])
    table = convert(b"\0RIG\x07\x09")
    assert (table.t, table["level"]) == ([0, 60], [7, 9])
    assert "as rig bytes" in table.err
