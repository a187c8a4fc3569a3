"""What only drains have: roofs, gutters and the role of each pipe."""
