import errno

import pytest

from daq.cli.main import COMMANDS, expand_wildcards


def test_the_help_lists_the_commands_by_purpose_in_whole_sentences(heatrig):
    outcome = heatrig("--help")
    listing = outcome.out[outcome.out.index("Start here:") :]
    assert [name for names in COMMANDS.values() for name in names if f"\n  {name} " not in listing] == []
    assert "..." not in listing


@pytest.mark.parametrize(
    ("typed", "meant"),
    [
        (["steady", "*.lvm", "--watch", "a*"], ["steady", "a [1].lvm", "b.lvm", "--watch", "a*"]),
        (["report", "a [1].*", "*.heatrig"], ["report", "a [1].lvm", "*.heatrig"]),
        (["note", "run.heatrig", "*"], ["note", "run.heatrig", "*"]),
    ],
)
def test_wildcards_stand_for_files_only_where_files_are_meant(tmp_path, monkeypatch, typed, meant):
    monkeypatch.chdir(tmp_path)
    for name in ("b.lvm", "a [1].lvm"):
        (tmp_path / name).touch()
    assert expand_wildcards(typed) == meant


def test_a_file_that_another_program_holds_gets_a_cure(heatrig, mocker):
    mocker.patch("daq.tables.logs.open_log", side_effect=PermissionError(errno.EACCES, "Permission denied", "log.xlsx"))
    outcome = heatrig("convert", "log.xlsx")
    assert (outcome.status, "log.xlsx: Permission denied. Close it" in outcome.err) == (2, True)
