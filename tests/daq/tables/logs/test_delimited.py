"""However a plain log was saved, it gives the same table."""

import pytest

CLEAN = "time [s],T [°C],m [kg/h]\n0,20.5,1200.25\n2,20.75,1201.5\n4,-1.25,998\n"
HEADER = ["time", "t [s]", "T [°C]", "m [kg/h]"]
ROWS = [["", "0", "20.5", "1200.25"], ["", "2", "20.75", "1201.5"], ["", "4", "-1.25", "998"]]
NAMES, BODY = CLEAN.split("\n", 1)
EUROPEAN = CLEAN.replace(",", ";").replace(".", ",")

SAVED = {
    "clean": CLEAN,
    "byte-order mark": CLEAN.encode("utf-8-sig"),
    "UTF-16": CLEAN.encode("utf-16"),
    "UTF-16 with no mark": CLEAN.encode("utf-16-be"),
    "UTF-32": CLEAN.encode("utf-32"),
    "cp1252": CLEAN.encode("cp1252"),
    "CR LF": CLEAN.replace("\n", "\r\n"),
    "CR": CLEAN.replace("\n", "\r"),
    "tabs": CLEAN.replace(",", "\t"),
    "bars": CLEAN.replace(",", " | "),
    "blanks": CLEAN.replace(",", "   "),
    "decimal commas": EUROPEAN,
    "decimal commas and tabs": EUROPEAN.replace(";", "\t"),
    "decimal commas and blanks": EUROPEAN.replace(";", " "),
    "quoted decimal commas": "".join('"' + line.replace(";", '","') + '"\n' for line in EUROPEAN.splitlines()),
    "thousands": CLEAN.replace("1200.25", '"1,200.25"').replace("1201.5", '"1,201.5"'),
    "European thousands": EUROPEAN.replace("1200", "1.200").replace("1201", "1\u202f201"),
    "minus sign": CLEAN.replace("-", "−"),
    "exponents": CLEAN.replace("20.5", "+2.05E+01"),
    "units in cells": NAMES + "\n0,20.5 °C,1200.25\n2,20.75°C,1201.5\n4,-1.25 °C,998\n",
    "sep line": "sep=;\n" + EUROPEAN,
    "title": "Run 7, with the new pump\n\nOperator,AB\nInterval,2\n" + CLEAN,
    "settings table": "Channel,Gain,Offset,Range\n1,1.0,0,10\n2,1.0,0,10\n\n" + CLEAN,
    "remarks": "# rig 2\n# " + CLEAN.replace("2,20.75", "# pump on\n2,20.75"),
    "row of units": "time,T,m\ns,°C,kg/h\n" + BODY,
    "row of units in brackets": "time,T,m\n(s),[°C],( kg/h )\n" + BODY,
    "rule": NAMES + "\n---,---,---\n" + BODY,
    "round brackets": "Time (s),T (°C),m_(kg/h)\n" + BODY,
    "names parted by blanks": "time T_(°C) m_(kg/h)\n" + BODY.replace(",", "\t"),
    "blank rows": CLEAN.replace("\n", "\n\n,,\n  \n"),
    "margins": "".join(f",{line},\n" for line in CLEAN.splitlines()),
    "header again": CLEAN.replace("4,-", NAMES + "\n4,-"),
    "zero bytes at the end": CLEAN + "\0" * 500,
}


@pytest.mark.parametrize("content", SAVED.values(), ids=SAVED)
def test_saved_another_way(convert, content):
    table = convert(content)
    assert (table.header, table.rows) == (HEADER, ROWS)
    assert table.quiet


def test_repeated_and_empty_names(convert):
    table = convert("t,AR,AR,,AR_2,time\n0,1,2,3,4,on\n1,1,2,3,4,on\n")
    assert table.header[2:] == ["AR", "AR_3", "column_4", "AR_2", "time_2"]


def test_group_names_tell_repeats_apart(convert):
    assert convert(",Hot,,Cold,\ntime,in,out,in,out\n0,60,50,10,20\n").header[2:] == [
        "Hot in",
        "Hot out",
        "Cold in",
        "Cold out",
    ]


def test_brackets_that_hold_no_unit(convert):
    table = convert("t,T (in),T (out),T1 (Filtered),T(1)\n0,1,2,3,4\n")
    assert table.header[2:] == ["T (in)", "T (out)", "T1 (Filtered)", "T(1)"]


def test_channels_named_by_number(convert):
    table = convert("Run 2,north,rig\nTime,101,102\n0,20.5,21\n1,20.5,21\n")
    assert (table.header[2:], table["102"]) == (["101", "102"], [21, 21])


def test_symbols_below_a_title_are_names_not_units(convert):
    assert convert("Operator,AB,north\nt,T,m\n0,20.5,1\n").header[2:] == ["T", "m"]


def test_units_among_other_words_and_padded_signs(convert):
    table = convert("Number,Time,CH1,CH2,Alarm\nNO.,Time,degC,degC,A1234\n1,09:00:00,+  20.5,-   1.5,LLLL\n")
    assert (table["CH1 [degC]"], table["CH2 [degC]"]) == ([20.5], [-1.5])


def test_a_name_wrapped_in_its_cell(convert):
    assert convert('t,"Wall \n temperature (C)"\n0,1\n').header[2] == "Wall temperature [C]"


def test_no_names(convert):
    table = convert("0,20.5\n2,20.6\n", "--time-column", "1")
    assert (table.t, table["column_2"]) == ([0, 2], [20.5, 20.6])


def test_overloads_and_words_are_empty_and_counted(convert):
    table = convert("t,a,b\n0,9.9E+37,1\n1,-9.9e37,OVER\n2,3,n/a\n3,-9999,about 2\n4,inf,5\n")
    assert (table["a"], table["b"]) == ([None, None, 3, None, None], [1, None, None, None, 5])
    assert "overload readings were left empty: 5 (a: 4, b: 1;" in table.err
    assert '"about 2" on line 5' in table.err


def test_first_row_with_faults_is_data(convert):
    assert convert("Title\nt,a,b\n0,OPEN,bad\n1,2,3\n2,2,3\n3,2,3\n").t == [0, 1, 2, 3]


def test_a_column_that_begins_late_is_still_read(convert, small_batches):
    table = convert("t;a;note\n" + "".join(f"{n};;\n" for n in range(99)) + "99;21,576;pump off\n")
    assert (table["a"][-1], table.texts("note")[-1]) == (21.576, "pump off")


def test_quoted_text_across_lines_and_blocks(convert, small_batches):
    note = 'a, "b"\n' * 60 + "c"
    table = convert('t,note,a\n0,"' + note.replace('"', '""') + '",1.5\n1,,2.5\n' + "2,x,3.5\n" * 40)
    assert (table.texts("note")[0], table["a"][:2], len(table.rows)) == (note, [1.5, 2.5], 42)


class TestDecimalMark:
    def test_what_could_be_either_is_refused(self, convert):
        text = 't,p\n0,"1,234"\n1,987\n'
        assert convert(text).refused("line 2", '"1,234"', "--decimal")
        assert convert(text, "--decimal", "point")["p"] == [1234, 987]
        assert convert(text, "--decimal", "comma")["p"] == [1.234, 987]

    def test_three_decimals_between_semicolons(self, convert):
        assert convert("t;T\n0;21,576\n1;21,577\n")["T"] == [21.576, 21.577]

    def test_three_decimals_between_tabs_are_read_with_a_warning(self, convert):
        table = convert("t\tT\n0\t21,576\n1\t21,577\n")
        assert table["T"] == [21.576, 21.577]
        assert "--decimal point" in table.err

    def test_a_typed_comma_does_not_make_points_thousands(self, convert):
        assert convert("t;T\n0;21.576\n1;21,5\n").refused("--decimal")

    def test_commas_in_both_roles(self, convert):
        assert convert("t,T\n0,21,5\n1,21,6\n").refused("decimal mark")

    def test_single_column(self, convert):
        assert convert("Wall T\n21,5\n21,6\n", "--decimal", "comma", "--interval", "1")["Wall T"] == [21.5, 21.6]


class TestCutOff:
    WHOLE = "t,a,b\n" + "".join(f"{n},20.{n:03},1{n:02}.125\n" for n in range(10, 30))

    @pytest.mark.parametrize("lost", range(1, 20))
    def test_no_shortened_number_wherever_the_cut_falls(self, convert, lost):
        table, whole = convert(self.WHOLE[:-lost]), convert(self.WHOLE)
        assert table.rows == whole.rows[: 20 if lost == 1 else 19]

    def test_inside_quotes(self, convert):
        assert convert('"t","a"\n"0","27.53"\n"1","27.54"\n"2","27.5')["a"] == [27.53, 27.54]

    def test_power_cut_in_the_middle(self, convert):
        table = convert(self.WHOLE.replace("015,115.125\n", "0\0\0\0\0"))
        assert 15 - 10 not in table.t
        assert len(table.t) == 19
        assert "cut off" in table.err

    def test_two_rows_run_together(self, convert):
        table = convert(self.WHOLE.replace("15.125\n", ""))
        assert len(table.t) == 18
        assert "more cells" in table.err

    def test_rows_that_are_short_by_habit_stay(self, convert):
        assert convert("t,a,b\n0,1,5\n1,2\n2,3,6\n3,4\n4,5,7\n")["b"] == [5, None, 6, None, 7]


def test_another_header_further_down_is_refused(convert):
    assert convert("t,a,b\n" + "0,1,2\n" * 9 + "t,b,a\n1,2,1\n").refused("line 11", "second header")


@pytest.mark.parametrize(
    ("first", "second"),
    [
        ("t (s),T (C)", "t (s),T (F)"),
        ("t,T\ns,degC", "t,T\ns,degF"),
        ("Time,inlet", "Time,outlet"),
        ("t (s),T (C)", "t (min),T (C)"),
    ],
)
def test_a_log_that_goes_on_in_other_units_or_names_is_refused(convert, first, second):
    assert convert(f"{first}\n0,20.5\n1,20.5\n2,20.5\n{second}\n3,68.9\n4,68.9\n").refused("second header")


def test_thousandths_in_labviews_si_notation_are_not_taken_for_metres(convert):
    assert convert("t\tV\n0\t980.0m\n1\t990.0m\n2\t999.0m\n3\t1.010\n").refused("in V", "thousandth")
    assert convert("t\tlevel\n0\t0.98 m\n1\t0.99 m\n2\t1.01 m\n")["level [m]"] == [0.98, 0.99, 1.01]


def test_readings_that_stay_text_are_named(convert):
    table = convert("t,T (C),P\n0,21.5-,1\n1,21.6-,2\n2,21.7-,3\n")
    assert table.texts("T [C]") == ["21.5-", "21.6-", "21.7-"]
    assert "kept as text: T [C]" in table.err


def test_code_pages(convert):
    text = "t,Давление\n0,1\n"
    assert "--encoding" in convert(text.encode("cp1251")).err
    assert convert(text.encode("cp1251"), "--encoding", "cp1251").header[2] == "Давление"
    assert convert("t,入口 (℃)\n0,1\n".encode("cp932")).header[2] == "入口 [℃]"
    assert convert(text, "--encoding", "klingon").refused("--encoding")
