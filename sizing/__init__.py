"""Network to results. Knows no file format. Internal: the public API is `tramo.plugin`."""
