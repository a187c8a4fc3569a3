"""From a network to its sizes, under a design code. Internal: the public API is `tramo.plugin`.

`supply`, `drains` and `mains` each size one system, and have the same modules:

    code      the system's part of a design code, as its data file holds it
    basis     those figures, with the project's choices laid over them
    sizer     the calculation, step by step
    checks    the findings on the finished design
    results   what it gives

`code_file` loads a whole code from `data`, and `kept_sizes` handles drawn and locked sizes for every system.
Nothing here knows a drawing's file format.
"""
