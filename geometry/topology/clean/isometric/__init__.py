"""Reading an isometric: its pipes are joined as they are drawn, and then given their places in the building.

`axes.py` says which way each line runs, `figures.py` what is written by it, and `unfold.py` where that puts it.
"""
