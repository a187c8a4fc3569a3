"""Pipe catalogues: the sizes of one material, smallest first."""

from itertools import pairwise
from pathlib import Path
from typing import Annotated, Literal, Self

from pydantic import Field, model_validator

from tramo.geometry.common.i18n import say
from tramo.geometry.common.toml_schema import DataFile, NotNegative, Positive, Sourced, Table, load
from tramo.geometry.model.network import DrawnSize
from tramo.sizing.codes import locate

# Inch sizes are rounded differently from one author to the next: 2 in is 50 or 51, 3/4 in is 19 or 20.
_ROUNDING = 0.06


class Size(Table):
    """`inches` is given for pipe that is named by its bore; other pipe is named by its outside diameter."""

    name: str
    nominal_mm: Positive
    outer_mm: Positive
    inner_mm: Positive
    inches: Positive | None = None

    def reaches(self, least_mm: float, measured: Literal["outside", "bore"]) -> bool:
        if measured == "outside":
            return self.outer_mm >= least_mm
        return (self.nominal_mm if self.inches else self.inner_mm) >= least_mm * (1 - _ROUNDING)

    def matches(self, drawn: DrawnSize) -> bool:
        if drawn.measured and not drawn.in_inches and abs(drawn.mm - self.outer_mm) < 0.3:
            return True
        return self._is_named(drawn)

    def _is_named(self, drawn: DrawnSize) -> bool:
        if self.inches is None:
            return not drawn.in_inches and abs(drawn.mm - self.nominal_mm) < 0.5
        if drawn.in_inches:
            return abs(drawn.mm - self.inches * 25.4) < 0.5
        return abs(drawn.mm - self.nominal_mm) <= self.nominal_mm * _ROUNDING


class Catalogue(DataFile, Sourced):
    title: str
    family: str | None = None
    metal: bool
    for_hot_water: bool = True
    roughness_mm: NotNegative
    hazen_williams_c: Positive
    manning_n: Positive
    sizes: Annotated[tuple[Size, ...], Field(min_length=1)]

    @model_validator(mode="after")
    def _sizes_grow(self) -> Self:
        if any(a.inner_mm >= b.inner_mm for a, b in pairwise(self.sizes)):
            raise ValueError(say("list the sizes from the smallest bore to the largest."))
        return self

    def agrees(self, drawn: DrawnSize) -> bool:
        """Whether it has this size, and is of the material and the wall that the label may give."""
        rank = self.rank_of(drawn)
        if rank is None or (drawn.family and self.family and drawn.family != self.family):
            return False
        return drawn.inner_mm is None or abs(drawn.inner_mm - self.sizes[rank].inner_mm) < 0.5

    def rank_of(self, drawn: DrawnSize) -> int | None:
        return next((rank for rank, size in enumerate(self.sizes) if size.matches(drawn)), None)


def load_catalogue(name: str, beside: Path = Path()) -> Catalogue:
    return load(locate.locate("catalogues", name, beside), Catalogue)
