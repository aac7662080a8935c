"""The banner while a wall sensor lies."""

import pytest

from tests.daq.daemons import write_rig
from tests.daq.verdicts.test_runs import tube


@pytest.mark.parametrize(
    ("fault", "title", "tone", "words"),
    [
        ("loose=40%", "POINT 1 DOUBTFUL", "wait", "T_wall_3_top reads"),
        ("open", "POINT 1 UNUSABLE", "bad", "There is no h, as T_wall_3_top has no reading"),
    ],
)
def test_only_a_good_point_says_move_on(open_window, daemon, tmp_path, fault, title, tone, words):
    rig = write_rig(tmp_path, tube(f"T_wall_3_top:{fault}", hold="10 h"))
    user = open_window(daemon(rig, tmp_path / "run.heatrig", "--simulate", "--speed", "30").session)

    def banner():
        return user.panel.glance.state.verdict

    user.wait(lambda: user.state == title)
    assert (banner().tone, banner().sign) == (tone, "alert")
    assert words in banner().detail
    assert "move on" not in banner().detail.lower()
    assert user.rows("points")[0][-1].startswith(title.split()[-1].lower())

    user.click(user.button("Repeat"))
    user.wait(lambda: user.state.startswith("AVERAGING") and words in banner().detail)
    assert banner().sign == "alert"
    assert user.act("Exclude", Channel="T_wall_3_top", Reason="It came off") == ""
    user.click(user.button("Repeat"))
    user.wait(lambda: banner().detail.startswith("Move on"))
    assert (banner().tone, user.state[-5:]) == ("good", "TAKEN")
