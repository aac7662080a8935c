"""The daemon's log."""

import logging
import threading

from daq.cli.log_file import MAX_BYTES, daemon_log

logger = logging.getLogger("daq.test")


def test_it_stays_within_its_bound_and_keeps_the_latest_lines(tmp_path, mocker):
    for name in ("os.rename", "os.replace"):  # as on Windows, while a viewer has the log open
        mocker.patch(name, side_effect=PermissionError)
    with daemon_log([]) as log:
        log.write_to(tmp_path / "run.log")
        for number in range(500):
            logger.info("%d %s", number, "x" * 10_000)
    sizes = {each.name: each.stat().st_size for each in tmp_path.iterdir()}
    assert sorted(sizes) == ["run.log", "run.log.1"]
    assert max(sizes.values()) <= MAX_BYTES
    assert ": 499 x" in (tmp_path / "run.log").read_text(encoding="utf-8")


def test_an_error_that_keeps_coming_is_written_once_and_another_is_not_hidden(tmp_path):
    with daemon_log([]) as log:
        log.write_to(tmp_path / "run.log")
        for error in (KeyError("a"), KeyError("b"), OSError("c")):
            try:
                raise error
            except Exception:
                logger.exception("It failed")
    text = (tmp_path / "run.log").read_text(encoding="utf-8")
    assert [each in text for each in ("KeyError: 'a'", "KeyError: 'b'", "OSError: c")] == [True, False, True]


def test_a_thread_that_dies_leaves_its_traceback(tmp_path):
    with daemon_log([]) as log:
        log.write_to(tmp_path / "run.log")
        thread = threading.Thread(target=lambda: 1 / 0, name="webhook")
        thread.start()
        thread.join()
    text = (tmp_path / "run.log").read_text(encoding="utf-8")
    assert ("The thread webhook failed" in text, "ZeroDivisionError" in text) == (True, True)


def test_with_no_file_errors_go_to_standard_error(capsys):
    with daemon_log(["hunter2"]):
        logger.info("a routine line")
        logger.error("hunter2 was refused")
    assert capsys.readouterr().err.endswith("ERROR daq.test: (secret) was refused\n")
