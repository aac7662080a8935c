"""Calibrating a rig against itself: zeros and offsets, taken at rest."""
