"""Sketches into one network. Every file format goes through this one step."""
