"""Opening a DXF or DWG file, and keeping its bytes for the copy."""
