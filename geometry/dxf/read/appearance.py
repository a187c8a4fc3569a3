"""The layer, colour, linetype and lineweight that an entity ends up with.

An entity may take any of the last three from its layer (BYLAYER), or from the instance that shows its block (BYBLOCK).
In a block, layer 0 stands for the instance's layer.
"""

from collections.abc import Mapping
from typing import Any, NamedTuple

from ezdxf.document import Drawing
from ezdxf.lldxf import const

from tramo.geometry.dxf.read.lettering import plain
from tramo.geometry.sketch.contents import FOREGROUND, Colour, LineStyle, Look

_RGB_BITS = 0xFFFFFF
_LINEWEIGHTS_PER_MM = 100
# The group code of a text in a linetype's pattern.
_PATTERN_TEXT = 9


class WrittenLook(NamedTuple):
    """An entity's layer and colour as the file has them."""

    layer: str
    colour: Colour


class WrittenStyle(NamedTuple):
    """An entity's linetype and lineweight as the file has them."""

    linetype: str = "BYLAYER"
    lineweight: int = const.LINEWEIGHT_BYLAYER


class Appearance(NamedTuple):
    """How a layer or an instance looks, which is what an entity can inherit."""

    look: Look
    style: LineStyle


def written_look(attributes: Mapping[str, Any], default_colour: int = const.BYLAYER) -> WrittenLook:
    """Return the layer and colour among an entity's DXF attributes. A true colour outranks an index."""
    layer = attributes.get("layer", "0")
    true_colour = attributes.get("true_color")
    if true_colour is None:
        # A layer that is off has the negative of its colour.
        return WrittenLook(layer, abs(attributes.get("color", default_colour)))
    return WrittenLook(layer, f"#{true_colour & _RGB_BITS:06X}")


def written_style(attributes: Mapping[str, Any]) -> WrittenStyle:
    """Return the linetype and lineweight among an entity's DXF attributes."""
    return WrittenStyle(attributes.get("linetype", "BYLAYER"), attributes.get("lineweight", const.LINEWEIGHT_BYLAYER))


def linetype_words(document: Drawing) -> dict[str, tuple[str, ...]]:
    """Return each linetype's description and the letters in its pattern, by its name in small letters."""
    words = {}
    for linetype in document.linetypes:
        letters = [str(tag.value) for tag in linetype.pattern_tags.tags if tag.code == _PATTERN_TEXT]
        texts = (linetype.dxf.get("description", ""), *letters)
        words[plain(linetype.dxf.get("name", "")).lower()] = tuple(map(plain, texts))
    return words


class LayerTable:
    """The layers of one file, copied out of its document."""

    def __init__(self, document: Drawing) -> None:
        self._layers: dict[str, Appearance] = {}
        for layer in document.layers:
            attributes = layer.dxf.all_existing_dxf_attribs()
            colour = written_look(attributes, default_colour=FOREGROUND).colour
            look = Look(colour=colour, hidden=layer.is_off() or layer.is_frozen())
            style = LineStyle(plain(layer.dxf.linetype), _lineweight_mm(layer.dxf.lineweight))
            self._layers[layer.dxf.name.lower()] = Appearance(look, style)

    def look_of(self, written: WrittenLook, holder: Appearance | None) -> Look:
        """Return the look of an entity on the sheet, or in an instance that appears as `holder`."""
        name = _layer_name(written.layer, holder)
        layer = self._layer(name).look
        colour = written.colour
        if colour == const.BYBLOCK:
            colour = holder.look.colour if holder else FOREGROUND
        if colour == const.BYLAYER:
            colour = layer.colour
        return Look(plain(name), colour, hidden=layer.hidden or bool(holder and holder.look.hidden))

    def style_of(self, written: WrittenStyle, layer: str, holder: Appearance | None) -> LineStyle:
        """Return the style of an entity whose layer is written as `layer`."""
        by_layer = self._layer(_layer_name(layer, holder)).style
        by_block = holder.style if holder else LineStyle()
        linetypes = {"BYLAYER": by_layer.linetype, "BYBLOCK": by_block.linetype}
        lineweights = {
            const.LINEWEIGHT_BYLAYER: by_layer.lineweight_mm,
            const.LINEWEIGHT_BYBLOCK: by_block.lineweight_mm,
        }
        return LineStyle(
            linetype=linetypes.get(written.linetype.upper(), plain(written.linetype)),
            lineweight_mm=lineweights.get(written.lineweight, _lineweight_mm(written.lineweight)),
        )

    def _layer(self, name: str) -> Appearance:
        """A layer need not be in the table."""
        return self._layers.get(name.lower(), _UNLISTED_LAYER)


_UNLISTED_LAYER = Appearance(Look(), LineStyle())


def _layer_name(written: str, holder: Appearance | None) -> str:
    if holder and written == "0":
        return holder.look.layer
    return written


def _lineweight_mm(lineweight: int) -> float | None:
    """The negative values stand for a default."""
    if lineweight < 0:
        return None
    return lineweight / _LINEWEIGHTS_PER_MM
