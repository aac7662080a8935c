"""Another lab's logs, unedited, through an exchanger's rig file."""

import pytest

from tests.daq.daemons import table, write_rig

RIG = """
name = "Compact exchanger"

[channels]
T_cold_in = { column = "T_f_e", unit = "degC" }
T_cold_out = { column = "T_f_s", unit = "degC" }
T_hot_in = { column = "T_q_e", unit = "degC" }
T_hot_out = { column = "T_q_s", unit = "degC" }
T_cold_meter = { column = "T_15", unit = "degC" }
T_hot_meter = { column = "T_16", unit = "degC" }

[channels.V_cold]
column = "Vazao_f"
unit = "L/s"
calibration.correction = [
    [0.0204003, 0.00281599], [0.0290195, 0.00283157], [0.047365, 0.00251088],
    [0.0947888, 0.002019], [0.143974, 0.00313817], [0.196808, 0.00195972],
]

[channels.V_hot]
column = "Vazao_q"
unit = "L/s"
calibration.correction = [[0.104822, -0.00801445], [0.152765, -0.00565282], [0.203324, -0.00455632]]

[section]
kind = "exchanger"

[steady]
T_cold_out = "0.5 K"
V_hot = "30 %"

[averaging]
repeats = 14
"""


@pytest.mark.parametrize(
    ("ending", "cold", "hot"),
    [
        ("020", 3156, 3065),
        ("040", 3472, 3416),
        ("060", 3468, 3523),
        ("100", 3644, 3711),
        ("140", 3768, 3790),
        ("170", 3819, 3847),
    ],
)
def test_duties_are_those_of_the_authors_means(heatrig, real_data, tmp_path, ending, cold, hot):
    log = real_data / "series" / "compact_hx" / f"70-0_150-0_{ending}.txt"
    (point,) = table(heatrig("replay", log, "--rig", write_rig(tmp_path, RIG))).to_dict("records")
    assert point["Q_hot [W]"] == pytest.approx(hot, rel=0.015)
    assert point["Q_cold [W]"] == pytest.approx(cold, rel=0.03 if ending in ("020", "040") else 0.015)
