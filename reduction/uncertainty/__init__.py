"""The 95 % uncertainty of every result, by moving each input a little and reducing again."""

from reduction.uncertainty.budget import Contribution, TableUncertainty, Uncertainty, of_point, of_points
from reduction.uncertainty.disagreement import Disagreement

__all__ = ["Contribution", "Disagreement", "TableUncertainty", "Uncertainty", "of_point", "of_points"]
