"""Cold and hot water in a building."""
