import numpy as np

from daq.pipeline.history import History


def test_thinning_a_long_run_keeps_its_spike_and_its_gap():
    t = np.concatenate([np.arange(40_000.0), np.arange(60_000.0, 100_000.0)])
    values = np.where(t == 12_345, 9.0, 1.0)[:, None]
    history = History(["x"], 1.0)
    for start in range(0, len(t), 7000):
        history.add(t[start : start + 7000], values[start : start + 7000])
    thinned = history.thinned(["x"], most=500)
    assert len(thinned.t) <= 501
    assert abs(thinned.t[np.nanargmax(thinned.high)] - 12_345) < 250
    assert np.nanmax(thinned.high) == 9
    assert np.nanmax(thinned.low) == 1
    (gap,) = thinned.t[np.isnan(thinned.low[:, 0])]
    assert 39_900 < gap < 60_000


def test_recent_scans_come_back_as_they_were():
    history = History(["x", "y"], 2.0)
    for scan in range(4000):
        history.add(np.array([2.0 * scan]), np.array([[scan, -scan]], float))
    recent = history.thinned(["y"], since=7992)
    assert recent.t.tolist() == [7994, 7996, 7998]
    assert recent.low[:, 0].tolist() == recent.high[:, 0].tolist() == [-3997, -3998, -3999]
