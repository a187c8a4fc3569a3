"""A DXF as strokes, block instances and texts."""
