"""Tramo's marks once they have their places: texts and plain shapes, in metres and in the drawing's axes."""

from collections.abc import Sequence
from typing import NamedTuple

from tramo.geometry.annotate.marks import Seat
from tramo.geometry.model.network import Point

Tags = Sequence[tuple[int, str | int | float]]


class Writing(NamedTuple):
    """Only a size label has `tags`. With no `colour` it takes its layer's."""

    layer: str
    content: str
    seat: Seat
    height_m: float
    tags: Tags = ()
    colour: int | None = None


class Line(NamedTuple):
    layer: str
    start: Point
    end: Point


class Circle(NamedTuple):
    layer: str
    centre: Point
    radius_m: float


class Triangle(NamedTuple):
    layer: str
    corners: Sequence[Point]


Stroke = Writing | Line | Circle | Triangle
