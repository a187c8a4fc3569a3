"""DXF, and DWG by way of it: `file` opens a drawing, `read` gives its contents, and `write` makes its copy."""
