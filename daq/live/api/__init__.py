"""The HTTP interface of a run, and its client."""
