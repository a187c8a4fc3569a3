"""Mending the drafting: legends, heights, near misses, gaps, and what is drawn twice or is no pipe."""
