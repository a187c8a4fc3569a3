"""Reading a DXF file as strokes, block instances and texts. `reader.read_dxf` is the way in."""
