"""Where water comes in or leaves, and so which way it flows."""
