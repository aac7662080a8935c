"""Instruments to scans, on time."""
