"""Symbols known by their shape alone.

`seeds` picks the places where some symbol may be, `patches` draws a small picture round each, `classifier` says what
each picture shows, and `finder` joins the answers into symbols. All lengths are in metres.
"""
