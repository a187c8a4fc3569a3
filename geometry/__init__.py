"""Files to network and back. Knows no design code. Internal: the public API is `tramo.plugin`."""
