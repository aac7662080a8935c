"""Holds readings against each other, to find the sensor that lies. Nothing here alters a reading or drops a sensor.

`evidence` turns a section's overlaps into residuals. `points` examines each point by itself, and `campaign` many
together. `verdict` grades a point, in the words of `advice`.
"""

from reduction.diagnosis.points import Examination, Examiner, Habit, examine_each
from reduction.diagnosis.verdict import VERDICTS, Judge, Judgement, Verdict

__all__ = ["VERDICTS", "Examination", "Examiner", "Habit", "Judge", "Judgement", "Verdict", "examine_each"]
