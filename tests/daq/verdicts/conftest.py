import io

import pandas as pd
import pytest


@pytest.fixture
def judge(heatrig, tmp_path):
    """Runs `reduce` or `diagnose` on a table of readings by header, and gives the table that it writes."""

    def run(command, rig, readings):
        pd.DataFrame(readings).to_csv(tmp_path / "readings.csv", index=False)
        done = heatrig(command, rig, tmp_path / "readings.csv")
        assert done.status == 0, done.err
        found = pd.read_csv(io.StringIO(done.out))
        texts = found.columns.intersection(["suspects", "advice", "flags", "points", "unstated_accuracy"])
        return found.assign(**{name: ["" if pd.isna(cell) else str(cell) for cell in found[name]] for name in texts})

    return run
