"""What recognition notes on a run of a layer whose lines go in pairs."""

# The run is the axis of two walls.
AXIS = "axis"
# It lies between two lines, of which nothing shows whether they are one pipe or two.
DOUBTFUL_AXIS = "doubtful axis"
# It slopes, and so does a line beside it: they may be walls, but only level ones are reduced.
UNREAD_WALL = "unread wall"
# It is a pipe of its own, though it may have another close beside it.
SIDE_BY_SIDE = "side by side"

# Lines farther apart than this are separate pipes, unless caps or fittings say otherwise.
WIDEST_UNMARKED_M = 0.17
