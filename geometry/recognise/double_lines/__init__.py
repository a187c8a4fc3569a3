"""Pipes drawn as two lines, one for each wall, reduced to their axes.

`reduce` is the way in. It takes one layer at a time through `ink`, `stretches`, `joints` and `verdict`.
A point of the plan is a complex number here, in metres, so that dividing by a direction turns it into that frame.
"""
