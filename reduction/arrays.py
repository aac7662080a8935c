"""The array types in which blocks of scans travel, and the marks on their rows."""

import numpy as np
from numpy.typing import NDArray

Floats = NDArray[np.float64]
Bools = NDArray[np.bool_]
Marks = dict[str, Bools]
"""The rows to which each reason applies."""


def mark(marks: Marks, reason: str, where: Bools) -> None:
    if np.count_nonzero(where):  # several times quicker than any() on one scan
        marks[reason] = marks[reason] | where if reason in marks else where
