"""From sessions and tables of points to deviations, fits and rankings."""
