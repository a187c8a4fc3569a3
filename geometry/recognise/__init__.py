"""Deciding what a drawing's strokes, block instances and texts mean, and what a model's elements do.

Start at `steps.recognise_drawing`, which lists the steps in order. Nothing here opens a drawing, or changes what
was read.
"""
