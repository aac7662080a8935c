"""Rehearsing a rig: its plant, transmitters and instruments, wired as its rig file says."""
