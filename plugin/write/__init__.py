"""The files that a run gives."""
