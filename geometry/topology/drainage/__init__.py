"""What only drains have: rain, roofs, gutters, stacks and the role of each pipe."""
