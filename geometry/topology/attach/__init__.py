"""Tying fixtures, devices, risers and labels to their pipes."""
