"""The part of the project file that says how to read a drawing. Positions are in drawing units."""

import re
from typing import Annotated, Literal, Self

from pydantic import AfterValidator, BeforeValidator, Field, model_validator

from tramo.geometry.common.i18n import say
from tramo.geometry.common.toml_schema import Names, NotNegative, Number, Positive, Table, as_list
from tramo.geometry.model.kinds import DeviceKind, FixtureKind, System, Unit, Use


def _colour(value: object) -> object:
    is_index = type(value) is int and 1 <= value <= 255
    if not is_index and not (isinstance(value, str) and re.fullmatch("#[0-9a-fA-F]{6}", value)):
        raise ValueError(say('a colour is a number from 1 to 255, or "#RRGGBB".'))
    return value.upper() if isinstance(value, str) else value


def _corners(box: tuple[float, float, float, float]) -> tuple[float, float, float, float]:
    x0, y0, x1, y1 = box
    if x0 == x1 or y0 == y1:
        raise ValueError(say("a window is two opposite corners: [x1, y1, x2, y2]."))
    return min(x0, x1), min(y0, y1), max(x0, x1), max(y0, y1)


Colours = Annotated[
    tuple[Annotated[int | str, BeforeValidator(_colour)], ...],
    BeforeValidator(as_list, json_schema_input_type=int | str | list[int | str]),
]
Window = Annotated[tuple[Number, Number, Number, Number], AfterValidator(_corners)]
At = Annotated[tuple[Number, ...], Field(min_length=2, max_length=3)]


class DrawingOptions(Table):
    units: Unit | None = None
    window: Window | None = None
    view: Literal["plan", "3d", "diagram"] | None = None
    pipe_height_m: Number = 0.0
    gap_m: NotNegative = 0.3
    reach_m: Positive = 0.4
    roofs: Names = ()
    single_lines: bool = False
    text_height_m: Positive | None = None


class PipeRule(Table):
    system: Literal[System, "ignore"]
    layer: Names = ()
    colour: Colours = ()
    part: Literal["gutter", "hung", "buried", "existing"] | None = None

    @model_validator(mode="after")
    def _picks_something(self) -> Self:
        if not self.layer and not self.colour:
            raise ValueError(say("give a layer, a colour or both."))
        return self


class SymbolRule(Table):
    """With none of these keys, a rule gives its figures to everything of its kind."""

    block: Names = ()
    layer: Names = ()
    text: Names = ()
    at: At | None = None

    @property
    def is_general(self) -> bool:
        return not (self.block or self.layer or self.text or self.at)


class FixtureRule(SymbolRule):
    kind: Literal[FixtureKind, "ignore"]
    load: NotNegative | None = None
    hot_load: NotNegative | None = None
    continuous_lps: Positive | None = None
    waste_load: NotNegative | None = None
    area_m2: Positive | None = None
    use: Use | None = None
    height_m: Number | None = None
    min_pressure_m: NotNegative | None = None


class DeviceRule(SymbolRule):
    kind: DeviceKind
    pressure_m: NotNegative | None = None
    loss_m: NotNegative | None = None
    fill_lps: Positive | None = None


class SourceRule(SymbolRule):
    system: System | None = None
    pressure_m: NotNegative | None = None

    @property
    def kind(self) -> str:
        return "source"


class OutfallRule(SymbolRule):
    invert_m: Number | None = None

    @property
    def kind(self) -> str:
        return "outfall"


class NodeRule(Table):
    at: At
    name: str | None = None
    level_m: Number | None = None
    lots: NotNegative | None = None
    demand_lps: NotNegative | None = None


class SiteOptions(Table):
    """`lots` and `levels` name layers or blocks."""

    lots: Names = ()
    levels: Names = ()
    lot_reach_m: Positive = 100.0
    join_crossings: bool | None = None


class FloorRule(Table):
    name: str | None = None
    file: str | None = None
    window: Window | None = None
    origin: tuple[Number, Number] | None = None
    level_m: Number | None = None
    repeat: Annotated[int, Field(strict=True, ge=1, le=200)] = 1
    height_m: Positive | None = None


class Rules(Table):
    vocabulary: str | None = None
    drawing: DrawingOptions = DrawingOptions()
    pipes: tuple[PipeRule, ...] = ()
    fixtures: tuple[FixtureRule, ...] = ()
    devices: tuple[DeviceRule, ...] = ()
    sources: tuple[SourceRule, ...] = ()
    outfalls: tuple[OutfallRule, ...] = ()
    floors: tuple[FloorRule, ...] = ()
    site: SiteOptions = SiteOptions()
    nodes: tuple[NodeRule, ...] = ()
