import numpy as np

from daq.pipeline.history import History


def test_thinning_a_long_run_keeps_its_spike_and_its_gap():
    t = np.concatenate([np.arange(40_000.0), np.arange(60_000.0, 100_000.0)])
    values = np.where(t == 12_345, 9.0, 1.0)[:, None]
    history = History(["x"])
    for start in range(0, len(t), 7000):
        history.add(t[start : start + 7000], values[start : start + 7000], period=1)
    thinned = history.thinned(["x"], most=500)
    assert len(thinned.t) <= 501
    assert abs(thinned.t[np.nanargmax(thinned.high)] - 12_345) < 250
    assert np.nanmax(thinned.high) == 9
    assert np.nanmax(thinned.low) == 1
    (gap,) = thinned.t[np.isnan(thinned.low[:, 0])]
    assert 39_900 < gap < 60_000


def test_recent_scans_come_back_as_they_were():
    history = History(["x", "y"])
    for scan in range(4000):
        history.add(np.array([2.0 * scan]), np.array([[scan, -scan]], float), period=2)
    recent = history.thinned(["y"], since=7992)
    assert recent.t.tolist() == [7994, 7996, 7998]
    assert recent.low[:, 0].tolist() == recent.high[:, 0].tolist() == [-3997, -3998, -3999]


def filled(t, values):
    history = History(["a"], 4000, np.float32)
    for part in np.array_split(np.arange(len(t)), 50):
        history.add(t[part], values[part, None], period=1)
    return history


def test_a_small_history_keeps_its_spikes_and_its_latest_scans():
    t = np.arange(100_000.0)
    values = np.sin(t / 7)
    values[[1234, 77_777]] = 50, -40
    history = filled(t, values)
    whole = history.thinned(["a"], 0, 1e5, 300, to_edges=True)
    assert len(whole.t) <= 302
    assert (whole.high.max(), whole.low.min()) == (50, -40)
    assert abs(whole.t[whole.high.argmax()] - 1234) < 600
    latest = history.thinned(["a"], 99_499.5, 1e5, 700, to_edges=True)
    np.testing.assert_allclose(latest.low[:, 0], values[99_499:], atol=1e-6)


def test_a_break_in_the_scans_stays_one_gap_however_thinned():
    t = np.concatenate([np.arange(20_000.0), np.arange(30_000.0, 60_000.0)])
    lines = filled(t, np.ones(len(t))).thinned(["a"], most=200)
    assert lines.t[np.isnan(lines.low[:, 0])].tolist() == [20_000]


def test_a_name_that_the_rows_lack_is_missing():
    history = History(["a", "b"])
    history.add(np.arange(3.0), history.table({"a": np.ones(3)}, 3))
    assert np.isnan(history.thinned(["b"]).low).tolist() == [[True]] * 3
