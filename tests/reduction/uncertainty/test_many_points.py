import numpy as np
import pytest

from daq.rig import load_rig
from reduction.uncertainty import of_point, of_points
from tests.benchmarks.speed_reduction import noisy_scans


@pytest.mark.parametrize("example", ["flow-boiling-mixture", "coil"])
def test_a_point_has_the_same_uncertainty_alone_as_among_others(example):
    model, scans = load_rig(example).model, noisy_scans(example, 0, 5400)
    points = [
        (
            {name: each[row] for name, each in scans.items()},
            {name: each[row : row + 30] for name, each in scans.items()},
        )
        for row in (5, 2000, 4000)
    ]
    for point, together in zip(points, of_points(model, points, None), strict=True):
        alone = of_point(model, *point)
        np.testing.assert_allclose(list(together.U.values()), list(alone.U.values()), rtol=1e-11)
        assert together.unstated == alone.unstated
