"""From scans to points. Live, replayed and imported scans all pass this way; it reads no clock and does no I/O."""
