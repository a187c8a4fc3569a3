"""Mending the drafting: near misses, gaps, legends and what is drawn twice."""
