"""Finding the walls, openings and rooms of an architect's plan from its geometry, at any angle.

Start at `steps.find_architecture`. A *strip* is a rectangle given by its axis and its width; a line is a strip of no
width. A *look* is a layer with a colour. All lengths are in metres.
"""
