"""The 95 % uncertainty of every result, by moving each input a little and reducing again."""

from reduction.uncertainty.budget import Contribution, TableUncertainty, Uncertainty, of_point, of_points

__all__ = ["Contribution", "TableUncertainty", "Uncertainty", "of_point", "of_points"]
