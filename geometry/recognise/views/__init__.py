"""Parting a sheet into its drawings, and leaving out those that show again what a floor plan shows.

Start at `find.find_views`. A *part* is a drawing before it is judged; a *view* is what it was found to be.
A part is left out only on evidence. Without any, it is a plan, and counts.
"""
