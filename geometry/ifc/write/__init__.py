"""What goes back into a model: property sets, and findings as BCF."""
