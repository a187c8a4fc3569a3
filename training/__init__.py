"""Draws plan symbols in great variety, and trains on them the classifier that knows fixtures by their shape."""
