"""Which lines are pipes, and of which system, by all that a drawing says of them. `steps.sort_lines` is the way in."""
