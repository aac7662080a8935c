import numpy as np
import pytest

from daq.gui.plotted import PlottedPoints
from daq.rig import example_text, load_rig, parse_rig
from tests.daq.gui.operator import point_with


@pytest.mark.parametrize(
    ("example", "axes"),
    [
        ("small-tube", ("Re", "Nu")),
        ("air-cooled", ("Re", "Nu")),
        ("condensation", ("x (local)", "h (local)")),
        ("flow-boiling", ("x (local)", "h (local)")),
        ("exchanger", ("m_hot", "UA")),
    ],
)
def test_each_kind_of_section_has_its_usual_plot(example, axes):
    assert PlottedPoints([], load_rig(example)).usual_axes() == axes


def test_a_correlation_is_drawn_only_within_its_range():
    lines = [line for line in example_text("small-tube").splitlines() if not line.startswith("compare")]
    rig = parse_rig("\n".join(['compare = ["gnielinski"]', *lines]))
    points = [point_with(Re=reynolds, Pr=1.0, Nu=40.0, h=4000.0) for reynolds in (1e4, 500.0)]
    # By hand: f = (0.79 ln Re - 1.64)^-2 = 0.03148, and at Pr = 1, Nu = f / 8 (Re - 1000).
    for choice, expected in (("Nu", 35.4), ("h", 3540)):
        (predicted,) = PlottedPoints(points, rig).predictions(choice)
        assert predicted.values[0, 0] == pytest.approx(expected, rel=0.01)
        assert np.isnan(predicted.values[1, 0])
    assert PlottedPoints(points, rig).predictions("dP") == []
