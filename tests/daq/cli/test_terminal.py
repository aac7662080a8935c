import math

import pytest
from rich.console import Console

from daq.cli.terminal.view import frame
from daq.live.run import RunOptions, open_run
from daq.rig import example_text, parse_rig
from daq.wording import with_uncertainty


@pytest.fixture(scope="module")
def monitor(tmp_path_factory):
    text = (
        example_text("small-tube")
        .replace("repeats = 30", "repeats = 6")
        .replace('name = "Water in', 'name = "[/red] Water in')
    )
    options = RunOptions(simulate=True, speed=math.inf, points=1)
    with open_run(parse_rig(text), tmp_path_factory.mktemp("view") / "run.heatrig", options) as run:
        run.acquire()
    return run.monitor


@pytest.mark.parametrize(("width", "height"), [(80, 24), (160, 50)])
def test_the_view_fits_and_says_what_matters(monitor, width, height):
    console = Console(width=width, height=height, color_system=None)
    with console.capture() as captured:
        console.print(frame(monitor, width, height))
    shown = captured.get()
    assert len(shown.splitlines()) <= height
    for words in ("SIMULATED", "[/red] Water", "POINT TAKEN", "6 of 6", "% OK", "W/m2K", "T_hot_0", "degC", "true h"):
        assert words in shown


@pytest.mark.parametrize(
    ("value", "size", "text"),
    [(16823.4, 112.0, "16820 +- 110"), (0.033912, 0.00071, "0.03391 +- 0.00071"), (None, 1, "-")],
)
def test_a_value_is_rounded_to_its_uncertainty(value, size, text):
    assert with_uncertainty(value, size) == text
