"""The annotated copy of a DXF, and the overlay of the marks alone."""
