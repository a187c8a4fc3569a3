"""Tramo's side of the AutoLISP commands."""
