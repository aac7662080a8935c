"""Running a rig: its instruments, its run, and the API by which it is watched."""
