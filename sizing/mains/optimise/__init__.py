"""The search for the cheapest sizes of a looped network."""
