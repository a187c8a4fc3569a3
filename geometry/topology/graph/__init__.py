"""The graph of a plan's pipes, on which every other step of the topology works."""
