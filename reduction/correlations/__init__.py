"""Published correlations, each with its source and its range."""

from reduction.correlations.base import Limit, correlation
from reduction.correlations.coils import yao_berger_angle

__all__ = ["Limit", "correlation", "yao_berger_angle"]
