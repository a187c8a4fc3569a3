"""Reading and annotating DXF, and DWG by way of it."""
