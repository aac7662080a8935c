"""Steady points from a logger's file, with no rig file. Values stay in the file's own units."""
