"""A job, and the steps from its files to its result."""
