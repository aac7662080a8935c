"""The session file: one SQLite database that holds a run's raw scans, rig files, actions, events and points."""
