"""What every reader yields: runs, symbols and texts, in metres and in the drawing's own axes."""

from dataclasses import dataclass, field
from functools import cached_property
from typing import Literal

from shapely.geometry.base import BaseGeometry

from tramo.geometry.model.network import DrawnSize, Point, Spot, StatedLoad
from tramo.geometry.model.words import FIXTURE_KINDS, System, Use
from tramo.geometry.plane import longest_side

# shape: drawn as what it is. circle: a bare circle, which may be a riser. tag and text: a name written
# near a pipe end. point: a position given in the project file.
Form = Literal["shape", "circle", "tag", "text", "point"]


@dataclass(frozen=True, slots=True)
class Traits:
    """What the project file or the drawing says of a fixture or device besides its kind."""

    stated: StatedLoad | None = None
    use: Use | None = None
    height_m: float | None = None
    min_pressure_m: float | None = None
    pressure_m: float | None = None
    loss_m: float | None = None


@dataclass(frozen=True, slots=True)
class Run:
    """One drawn line of pipe."""

    system: System
    points: tuple[Point, ...]
    drawing: int
    sources: tuple[str, ...]
    layer: str = ""


@dataclass(frozen=True, eq=False)
class Symbol:
    """A fixture, a device, or something of kind `unknown`. `outline` is in plan."""

    kind: str
    name: str
    outline: BaseGeometry
    z_m: tuple[float, float]
    drawing: int
    sources: tuple[str, ...]
    form: Form = "shape"
    system: System | None = None
    layer: str = ""
    traits: Traits = field(default_factory=Traits)

    @property
    def is_fixture(self) -> bool:
        return self.kind in FIXTURE_KINDS

    @cached_property
    def centre(self) -> Point:
        middle = self.outline.centroid
        return (middle.x, middle.y, self.z_m[0])

    @property
    def spot(self) -> Spot:
        return Spot(self.drawing, self.centre)

    @cached_property
    def size_m(self) -> float:
        return longest_side(self.outline)


@dataclass(frozen=True, eq=False)
class Text:
    """`tips` are where its leaders point. `sizes` pairs each size written with the systems named by it."""

    content: str
    outline: BaseGeometry
    height_m: float
    angle_deg: float
    drawing: int
    sources: tuple[str, ...]
    tips: tuple[Point, ...] = ()
    sizes: tuple[tuple[DrawnSize, frozenset[str]], ...] = ()
    is_legend_title: bool = False
    storey: float | None = None


@dataclass(frozen=True)
class Sketch:
    runs: tuple[Run, ...] = ()
    symbols: tuple[Symbol, ...] = ()
    texts: tuple[Text, ...] = ()

    def __add__(self, other: "Sketch") -> "Sketch":
        return Sketch(self.runs + other.runs, self.symbols + other.symbols, self.texts + other.texts)
