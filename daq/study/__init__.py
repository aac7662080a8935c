"""From points to the paper. Nothing here can reach an instrument."""
