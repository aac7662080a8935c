import functools

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from daq.rig import example_names, load_rig
from daq.study.point_tables import read_measurements
from reduction.uncertainty import of_point
from tests.rigs import CASES

ANY = st.sampled_from([0.0, -1.0, 1e-300, 273.15, 9.9e37, -9.9e37, 1e29, np.inf, np.nan]) | st.floats(-1e7, 1e7)

pytestmark = pytest.mark.filterwarnings("error::RuntimeWarning")


@functools.cache
def case(name):
    rig = load_rig(name)
    return rig, read_measurements(rig, CASES / f"{name}.csv").channels.values


def assert_sound(model, values, excluded):
    results = model.reduce(values, excluded=excluded)
    assert results.error is None
    flagged = np.any([np.zeros(3, bool), *results.flags.values()], axis=0)
    assert not any(np.isinf(each).any() for each in (values | results.values).values())
    headline = results.values["h" if "h" in results.values else "UA"]
    assert ((headline > 0) | flagged).all()
    assert set(model.balance_status(results)) <= {"ok", "marginal", "failed", "undefined"}
    return results


@pytest.mark.parametrize("name", example_names())
@settings(max_examples=8)
@given(data=st.data())
def test_no_values_raise_or_give_an_infinite_or_unflagged_negative_h(name, data):
    rig, usual = case(name)
    names = st.sampled_from(list(usual))
    spoilt = data.draw(st.dictionaries(names, st.lists(ANY, min_size=3, max_size=3).map(np.array), max_size=4))
    excluded = data.draw(st.frozensets(names, max_size=2))
    values = rig.model.calibrate({}, 3, given=usual | spoilt, excluded=excluded).values
    results = assert_sound(rig.model, values, excluded)
    assert all(f"{each} excluded" in results.flags for each in excluded & set(rig.roles.values()))
    U = of_point(rig.model, {n: each[0] for n, each in values.items()}, values, excluded=excluded).U
    assert not any(each < 0 or each == np.inf for each in U.values())


@pytest.mark.parametrize("name", example_names())
@settings(max_examples=15)
@given(signals=st.lists(ANY | st.floats(0, 6), min_size=3, max_size=12), seed=st.integers(0, 1000))
def test_no_signals_raise_and_rows_do_not_affect_each_other(name, signals, seed):
    model = case(name)[0].model
    raw = dict(zip(model.channels, np.random.default_rng(seed).choice(signals, (len(model.channels), 3)), strict=True))
    values = model.calibrate(raw, 3).values
    assert_sound(model, values, None)
    alone = model.calibrate({n: each[1:2] for n, each in raw.items()}, 1).values
    np.testing.assert_allclose([each[0] for each in alone.values()], [each[1] for each in values.values()], rtol=1e-12)
