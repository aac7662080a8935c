"""Other labs' files, unedited. The expected figures are those published with the collection."""

import numpy as np
import pytest

from daq.tables.logs import find_column, open_log, read_table

EXPORTS = [
    ("benchlink_34972a_utf16_comma_dmy.csv", 181, "2023-04-03T13:54:19.304", "101 [C]", 21.576),
    ("usb_stick_dat00001_record_signature.csv", 3295, "2020-10-30T12:18:08.365", "Ch 102 [VDC]", 4.998316),
    ("keithley_buffer_dmm_channel_columns.csv", 2902, "2023-05-26T16:39:37.743", "Reading [Volt DC]", 0.009668354),
    ("picolog_thermocouples_unix_time.csv", 2470, "2022-08-12T14:40:43Z", "Outside Last [C]", 27.53),
    ("toa5_cr1000_quoted.dat", 1949, "2024-04-06T13:30:00", "AirTF_Max [°F]", 10.87),
    ("yokogawa_gp10_5ch_10s.GTD", 1440, "2023-08-28T10:16:30", "0001 Min [°C]", 20.4),
    (
        "lvm_sphere_forced_convection.txt",
        19653,
        "2019-10-25T11:48:30.807",
        "Temperature_1 (Filtered) [Deg C]",
        5.058319,
    ),
    ("lvm_decimal_comma_no_x.lvm", 10, "2013-02-19T09:51:40.727", "Excitation (Trigger) [Newtons]", 0.914018),
    ("lvm_x_per_channel.lvm", 3, "2016-08-23T10:45:47.035", "Voltage [Volts]", -0.035229),
    ("tdms_daqmx_raw_7ch.tdms", 2000, "2016-12-15T22:35:21Z", "First  Channel [Volts]", -0.18402661),
]


@pytest.mark.parametrize(("name", "rows", "time", "column", "value"), EXPORTS)
def test_exports(convert, real_data, name, rows, time, column, value):
    table = convert(real_data / "exports" / name)
    first = table.texts("time")[0]
    assert len(table.rows) == rows
    assert first.endswith("+00:00") == time.endswith("Z")
    assert abs(np.datetime64(first[:26]) - np.datetime64(time.rstrip("Z"))) <= np.timedelta64(500, "us")
    assert table[column][0] == pytest.approx(value, rel=1e-7)


def test_benchlink_overloads_are_counted(convert, real_data):
    assert "overload readings were left empty: 245 " in convert(real_data / "exports" / EXPORTS[0][0]).err


def test_every_series_opens_with_all_its_rows(real_data):
    paths = [path for path in (real_data / "series").rglob("*") if path.is_file()]
    assert paths
    for path in paths:
        with open_log(path) as log:
            rows = sum(len(block.t) for block in log.blocks())
        assert rows == len(path.read_bytes().splitlines()) - (2 if path.parent.name == "compact_hx" else 1), path
        assert not log.warnings


def test_compact_exchanger_mean_is_the_authors(real_data):
    with open_log(real_data / "series/compact_hx/70-0_150-0_100.txt") as log:
        values = np.concatenate([block.values for block in log.blocks()])
    assert log.columns[find_column(log.columns, "Vazao_q_(L/s)")].header == "Vazao_q [L/s]"
    assert values[:300, find_column(log.columns, "T_f_s")].mean() == pytest.approx(30.70, abs=0.01)


def test_every_table_of_points_opens_with_all_its_rows(real_data):
    paths = list((real_data / "points").glob("*.csv"))
    assert paths
    for path in paths:
        table = read_table(path)
        assert (len(table), table.warnings) == (len(path.read_bytes().splitlines()) - 1, []), path
