"""The symbols of a drawing, sorted by the step that attaches them."""

from collections.abc import Sequence
from dataclasses import dataclass

from tramo.geometry.sketch.elements import Symbol


def is_written(symbol: Symbol) -> bool:
    """Return whether a symbol is only a tag or a text, and is not drawn as what it is."""
    return symbol.form in ("tag", "text")


@dataclass(frozen=True)
class SymbolGroups:
    """`fixtures` are both drawn and written; `devices` are drawn and of a known kind."""

    fixtures: list[Symbol]
    devices: list[Symbol]
    written_devices: list[Symbol]
    unknown: list[Symbol]

    @property
    def fixture_shapes(self) -> list[Symbol]:
        """The fixtures that have an outline of their own."""
        return [fixture for fixture in self.fixtures if fixture.form == "shape"]

    def device_tags(self, unplaced: Sequence[Symbol]) -> list[Symbol]:
        """Return the written devices that stand for one. A text beside a drawn source or heater only names it."""
        left_out = set(unplaced)
        # A shape that a caption has named needs no other text, so another is of another device.
        drawn_kinds = {one.kind for one in self.devices if one not in left_out and one.known_by != ("tag",)}
        return [tag for tag in self.written_devices if tag.kind == "riser" or tag.kind not in drawn_kinds]


def group_symbols(symbols: Sequence[Symbol]) -> SymbolGroups:
    """Sort symbols into their groups, each in the order given."""
    groups = SymbolGroups(fixtures=[], devices=[], written_devices=[], unknown=[])
    for symbol in symbols:
        if symbol.is_fixture:
            groups.fixtures.append(symbol)
        elif is_written(symbol):
            groups.written_devices.append(symbol)
        elif symbol.kind != "unknown":
            groups.devices.append(symbol)
        if symbol.kind == "unknown":
            groups.unknown.append(symbol)
    return groups
