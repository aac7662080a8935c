import pytest

from daq.live.acquisition import clock


@pytest.fixture
def now(mocker):
    return mocker.patch.object(clock, "elapsed", return_value=1000.0)


def scan(schedule, now, lasting):
    now.return_value += max(schedule.wait(), 0) + 0.003  # a sleep always ends a little late
    t = schedule.stamp().t
    now.return_value += lasting
    schedule.advance()
    return t


def test_lateness_does_not_add_up(now):
    schedule = clock.Schedule(2.0, None, None)
    times = [scan(schedule, now, 0.7) for _ in range(10_000)]
    assert times[-1] == pytest.approx(19_998.003)
    assert schedule.overruns == 0


def test_after_an_overrun_the_schedule_is_the_same_and_there_is_no_burst(now):
    schedule = clock.Schedule(2.0, None, None)
    times = [scan(schedule, now, lasting) for lasting in (0.1, 2.2, 0.1, 7.5, 0.1, 0.1)]
    assert times == pytest.approx([0, 2, 4.2, 6, 14, 16], abs=0.01)
    assert schedule.overruns == 2


def test_a_suspend_during_a_scan_leaves_one_gap_and_the_same_schedule(now):
    schedule = clock.Schedule(2.0, None, None)
    times = [scan(schedule, now, lasting) for lasting in (0.1, 3601.5, 0.1, 0.1)]
    assert times == pytest.approx([0, 2, 3604, 3606], abs=0.01)


def test_a_virtual_clock_waits_for_a_slow_first_scan(now):
    schedule = clock.Schedule(2.0, 1.0, None)
    assert [scan(schedule, now, lasting) for lasting in (9.0, 0.1, 0.1)] == [0, 2, 4]
    assert schedule.overruns == 0
