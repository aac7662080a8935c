"""One self-contained page from sessions or tables of points."""
