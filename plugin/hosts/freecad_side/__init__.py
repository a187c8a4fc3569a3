"""Tramo's side of the FreeCAD workbench."""
