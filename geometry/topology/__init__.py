"""Sketches into one network. Every file format goes through this one step, whose order is in `connect`.

    graph/      the working graph of pipes, which every step below changes or reads
    clean/      mends the drafting: legends, heights, near misses, gaps, what is drawn twice or is no pipe
    attach/     ties fixtures, devices, risers and labels to their pipes
    drainage/   roofs, gutters and the role of each drain
    direction/  finds the sources and outfalls, and so the way that the water flows

`direction` imports `clean`; otherwise the four import only `graph`.

The tolerances in this package are Tramo's own judgement of how plans are drafted. None is a figure of a design code.
"""
