"""The ways of writing time."""

import datetime

import pytest

MOMENTS = [datetime.datetime(2024, 3, 25, 23, 59, 50) + datetime.timedelta(seconds=5 * n) for n in range(4)]
ISO = ["2024-03-25T23:59:50", "2024-03-25T23:59:55", "2024-03-26T00:00:00", "2024-03-26T00:00:05"]
T = [0, 5, 10, 15]


def log(times, name="Time"):
    return f"{name};T1\n" + "".join(f"{time};20.5\n" for time in times)


@pytest.mark.parametrize(
    "pattern",
    [
        "%Y-%m-%dT%H:%M:%S",
        "%Y/%m/%d %H:%M:%S.000",
        "%d.%m.%Y %H:%M:%S,0",
        "%d/%m/%Y %H:%M:%S:000",
        "%m/%d/%Y %I:%M:%S %p",
        "%m/%d/%y, %H:%M:%S",
        "%d-%b-%Y %H:%M:%S",
        "%B %d, %Y %H:%M:%S",
        "%a %b %d %H:%M:%S %Y",
        "%H:%M:%S %d/%m/%Y",
        "%d.%m.%Y %H.%M.%S",
        "%Y%m%d_%H%M%S",
        "%Y%m%d%H%M%S",
        "%Y年%m月%d日 %H:%M:%S",
    ],
)
def test_dates(convert, pattern):
    table = convert(log(moment.strftime(pattern) for moment in MOMENTS))
    assert (table.header, table.times, table.t) == (["time", "t [s]", "T1"], ISO, T)
    assert table.quiet


@pytest.mark.parametrize("names", ["Date;Time", "Datum;Uhrzeit", "a;b"])
def test_date_and_time_apart(convert, names):
    table = convert(log((moment.strftime("%d/%m/%Y;%H:%M:%S") for moment in MOMENTS), names))
    assert (table.header[2:], table.times, table.t) == (["T1"], ISO, T)


def test_date_and_time_under_one_name_between_blanks(convert):
    assert convert("Stamp T1\n" + "".join(f"{moment} 20.5\n" for moment in MOMENTS)).times == ISO


def test_date_and_time_as_whole_numbers(convert):
    assert convert(log(["20240325;235950", "20240325;235955", "20240326;0", "20240326;5"], "Date;Time")).times == ISO


def test_a_column_for_each_field(convert):
    fields = (";".join(map(str, moment.timetuple()[:6])) for moment in MOMENTS)
    table = convert(log(fields, "Year;Month;Day;Hour;Minute;Second"))
    assert (table.header[2:], table.times) == (["T1"], ISO)


def test_elapsed_time_before_the_date(convert):
    rows = (f"0:00:{t:02};{time.replace('T', ';')}" for t, time in zip(T, ISO, strict=True))
    assert convert(log(rows, "Elapsed;Date;Time")).times == ISO


def test_a_rising_temperature_stays_beside_the_time(convert):
    assert convert("t,T\n0,1\n1,2\n2,3\n")["T"] == [1, 2, 3]


def test_midnight_written_as_its_date(convert):
    assert convert(log(time.removesuffix("T00:00:00") for time in ISO)).times == ISO


def test_milliseconds_apart(convert):
    assert convert(log(["2024-03-25 10:00:00;0", "2024-03-25 10:00:00;500"], "Time;ms")).t == [0, 0.5]


@pytest.mark.parametrize(
    ("name", "times"),
    [
        ("t", [100, 105, 110, 115]),
        ("T", [0, 5, 10, 15]),
        ("Zeit [ms]", [0, 5000, 10000, 15000]),
        ("time_ms", [0, 5000, 10000, 15000]),
        ("Elapsed (min)", [n / 12 for n in range(4)]),
        ("Time", ["00:00:00", "00:00:05", "00:00:10", "00:00:15"]),
        ("Time", ["23:59:50", "23:59:55", "00:00:00", "00:00:05"]),
        ("Time", ["23:59:50", "23:59:55", "24:00:00", "24:00:05"]),
        ("Time", ["12:59:50", "12:59:55", "1:00:00", "1:00:05"]),
        ("Time", ["11:59:50 AM", "11:59:55 AM", "12:00:00 PM", "12:00:05 PM"]),
        ("Time", ["23:59:50", "23:59:55", "1 day, 0:00:00", "1 day, 0:00:05"]),
        ("Time (mm:ss)", ["59:50", "59:55", "60:00", "60:05"]),
        ("Time", [0.5 + n * 5 / 86400 for n in range(4)]),
    ],
)
def test_elapsed(convert, name, times):
    table = convert(log(times, name))
    assert (table.header[2:], table.times) == (["T1"], [""] * 4)
    assert table.t == pytest.approx(T)
    assert table.quiet


@pytest.mark.parametrize(
    ("times", "suffix"),
    [
        ([1711411190 + t for t in T], "+00:00"),
        ([1711411190000 + 1000 * t for t in T], "+00:00"),
        ([3794255990 + t for t in T], "+00:00"),
        ([f"{45376 + (86390 + t) / 86400:.9f}" for t in T], ""),
        ([f"{time}Z" for time in ISO], "+00:00"),
        ([f"{time}-0330" for time in ISO], "-03:30"),
    ],
    ids=["Unix", "Unix ms", "LabVIEW", "Excel", "Z", "offset"],
)
def test_epochs_and_offsets(convert, times, suffix):
    table = convert(log(times))
    assert (table.times, table.t) == ([time + suffix for time in ISO], T)


def test_seconds_that_look_like_an_excel_date(convert):
    assert convert(log([45376, 45376.02, 45376.04])).t == [0, 0.02, 0.04]


def test_a_temperature_is_not_taken_for_time(convert):
    text = "T,t (C),p\n20.1,5,1\n20.2,6,1\n20.3,7,1\n"
    assert convert(text).refused("--time-column", "--interval")
    table = convert(text, "--interval", "500ms", "--start", "2024-03-25T10:00")
    assert (table.t, table.times[2], table["T"]) == ([0, 0.5, 1], "2024-03-25T10:00:01", [20.1, 20.2, 20.3])


def test_another_duration_stays_a_channel(convert):
    table = convert(log((f"{time};{900 + n}" for n, time in enumerate(ISO)), "Date;Heater time (h)"))
    assert (table.t, table["Heater time [h]"]) == (T, [900, 901, 902, 903])


def test_a_date_in_the_title(convert):
    assert convert("03/25/2024 23:59:50\n" + log(T)).times == ISO
    assert convert("Exported: 2024-03-25 23:59:50\n" + log(T)).times == [""] * 4
    assert convert("2024-03-25;23:59:50\n" + log(T)).times == ISO


class TestDayOrMonthFirst:
    ONE_DAY = log(["03/04/2023 10:00:00", "03/04/2023 10:00:05"])
    TWO_DAYS = ("03/04/2023 10:00:00", "04/04/2023 10:00:00")

    def test_within_one_day_it_is_a_warning(self, convert):
        table = convert(self.ONE_DAY)
        assert (table.status, table.t, table.times) == (0, [0, 5], ["", ""])
        assert "--date-order" in table.err

    @pytest.mark.parametrize(("order", "date"), [("dmy", "2023-04-03"), ("mdy", "2023-03-04")])
    def test_the_flag_settles_it(self, convert, order, date):
        table = convert(self.ONE_DAY, "--date-order", order)
        assert table.quiet
        assert table.times[0] == f"{date}T10:00:00"

    def test_over_several_days_it_is_an_error(self, convert):
        assert convert(log(self.TWO_DAYS)).refused("03/04/2023", "--date-order")

    def test_unless_a_column_gives_elapsed_time(self, convert):
        table = convert(log([f"{self.TWO_DAYS[0]};0", f"{self.TWO_DAYS[1]};24"], "Date;Elapsed [h]"))
        assert (table.t, table.times) == ([0, 86400], ["", ""])

    def test_equal_readings_are_no_doubt(self, convert):
        table = convert(log(["04/04/2023 10:00:00"]))
        assert table.quiet
        assert table.times == ["2023-04-04T10:00:00"]

    def test_midnight_settles_it(self, convert):
        table = convert(log(["03/04/2023 23:59:58", "03/05/2023 00:00:00"]))
        assert (table.t, table.times[1]) == ([0, 2], "2023-03-05T00:00:00")

    def test_a_date_far_down_settles_it(self, convert, small_batches):
        table = convert(log(f"{day:02}/04/2023 {hour}:00:00" for day in range(1, 14) for hour in (9, 12, 15)))
        assert table.quiet
        assert table.times[0] == "2023-04-01T09:00:00"

    def test_a_flag_that_cannot_be_right(self, convert):
        assert convert(log(["25/03/2024 10:00:00"]), "--date-order", "mdy").refused("--date-order")


class TestSavedAgainByExcel:
    CUT = log(["59:50.0", "59:55.0", "00:00.0", "00:05.0"])

    def test_minutes_and_seconds(self, convert):
        table = convert(self.CUT)
        assert (table.t, table.times) == (T, [""] * 4)
        assert "Excel" in table.err
        assert "--start" in table.err

    def test_start_gives_the_date_back(self, convert):
        table = convert(self.CUT, "--start", ISO[0])
        assert table.quiet
        assert table.times == ISO

    def test_two_fields(self, convert):
        text = log(["12:30", "12:31"])
        assert convert(text).refused("--time-unit")
        assert convert(text, "--time-unit", "min").t == [0, 60]
        assert convert(text, "--time-unit", "s").t == [0, 1]

    def test_seconds_dropped(self, convert):
        text = log(f"3/25/2024 10:{n // 6:02}" for n in range(18))
        assert "--interval" in convert(text).err
        assert convert(text, "--interval", "10").t == list(range(0, 180, 10))


class TestSummerTime:
    AUTUMN = log(f"2023-10-29 {time}" for time in ("02:59:50", "02:59:55", "02:00:00", "02:00:05"))
    SPRING = log(f"2024-03-31 {time}" for time in ("01:59:50", "01:59:55", "03:00:00", "03:00:05"))

    @pytest.mark.parametrize("text", [AUTUMN, SPRING])
    def test_t_runs_on(self, convert, text):
        table = convert(text)
        assert table.t == T
        assert table.times[2] == text.splitlines()[3][:19].replace(" ", "T")
        assert "--time-zone" in table.err

    def test_with_a_zone(self, convert):
        table = convert(self.AUTUMN, "--time-zone", "Europe/Berlin")
        assert table.quiet
        assert (table.t, table.times[1:3]) == (T, ["2023-10-29T02:59:55+02:00", "2023-10-29T02:00:00+01:00"])

    def test_a_clock_that_never_changes(self, convert):
        assert convert(self.SPRING, "--time-zone", "UTC").t == [0, 5, 3610, 3615]

    def test_a_pause_of_an_hour_on_another_day(self, convert):
        assert convert(self.SPRING.replace("03-31", "07-17")).t == [0, 5, 3610, 3615]

    def test_offsets_in_the_file(self, convert):
        assert convert(log(["2023-10-29T02:59:55+02:00", "2023-10-29T02:00:00+01:00"])).t == [0, 5]


@pytest.mark.parametrize(
    ("times", "t", "warning"),
    [
        ([0, 0, 0, 2, 4], [0, 0, 0, 2, 4], None),
        ([0, 2, 4, 6, 5.5, 8, 10], [0, 2, 4, 6, 6, 8, 10], "slightly earlier"),
        ([0, 2, 4, 6, 0, 2, 4], [0, 2, 4, 6, 8, 10, 12], "steps back"),
        ([100, 102, 104, 0, 108, 110], [0, 2, 4, 8, 10], "fits neither"),
        ([0, 2, 4, 9999, 8, 10], [0, 2, 4, 8, 10], "fits neither"),
        ([0, 2, "", 6], [0, 2, 6], "no readable time"),
        ([16, 14, 10, 8], [0, 2, 6, 8], "newest row"),
    ],
)
def test_t_never_decreases(convert, times, t, warning):
    table = convert(log(times))
    assert table.t == t
    assert warning in table.err if warning else table.quiet


def test_blocks_do_not_change_the_result(convert, monkeypatch):
    text = log(f"{(23 + n // 60) % 24}:{n % 60:02}:00" for n in [*range(100), *range(70, 140)])
    whole = convert(text)
    monkeypatch.setattr("daq.tables.logs.text.BATCH_CHARACTERS", 100)
    assert convert(text).rows == whole.rows
    assert whole.t == [60 * n for n in range(170)]


@pytest.mark.parametrize(
    "flag", ["--time-column", "--time-unit", "--interval", "--start", "--time-zone", "--date-order", "--decimal"]
)
def test_wrong_flags(convert, flag):
    assert convert(log(T), flag, "nonsense").refused(flag)
